// How much a leak takes, in words.
import { inPlace } from "../../harness/symptoms/places.ts";
import { plural } from "../../output/escape.ts";
import type { HeapLeak } from "./heap.ts";

/** Without false precision. */
export function rounded(amount: number): number {
  return amount >= 10 ? Math.round(amount) : Number(amount.toPrecision(2));
}

export function leakText({ count, bytes, lost, rounds, stack }: HeapLeak, each: string): string {
  const fate = lost > count / 2 ? "lost" : "kept";
  const amount = count === 0
    ? `${rounded(bytes / rounds)} more bytes of one block`
    : count < rounds * 0.9
    ? `a block of ${plural(rounded(bytes / count), "byte")} now and then (${count} in ${rounds} rounds)`
    : count < rounds * 1.1
    ? `a block of ${plural(rounded(bytes / count), "byte")}`
    : `${rounded(bytes / rounds)} bytes in ${rounded(count / rounds)} blocks`;
  return `${each} ${fate} ${amount}, allocated${inPlace(stack)}`;
}
