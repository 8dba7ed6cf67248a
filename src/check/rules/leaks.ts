// What an agent keeps for ever. It is judged by counts over requests; growth/search.ts looks for it.
import { plural } from "../../output/escape.ts";
import type { Leak } from "../growth/heap.ts";
import { inPlace } from "../incidents/incident.ts";
import { defineRules } from "../../findings/rule.ts";

export const LEAK_RULES = defineRules({
  "memory-leak": {
    severity: "error",
    requires: "Memory must level off when the same requests repeat",
    source: "An agent runs for months; pmdaFetch(3) says who frees each value. Memory that can still be reached, and " +
      "grows as new instances come, is a warning",
    fix:
      "Free the block on every path, also when an instance goes. Return PMDA_FETCH_DYNAMIC for a string that was allocated.",
  },
  "descriptor-leak": {
    severity: "error",
    requires: "Open files must not pile up when the same requests repeat",
    source: "An agent runs for months, and a DSO shares pmcd's limit on descriptors",
    fix: "Close the file on every path out of the callback.",
  },
  "process-leak": {
    severity: "error",
    requires: "Child processes must not pile up when the same requests repeat",
    source: "An agent runs for months, and each zombie counts against its user's limit on processes",
    fix: "Call pclose, waitpid or __pmProcessPipeClose on every path.",
  },
});

/** Without false precision. */
export function rounded(amount: number): number {
  return amount >= 10 ? Math.round(amount) : Number(amount.toPrecision(2));
}

export function leakText({ count, bytes, lost, rounds, stack }: Leak, each: string): string {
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
