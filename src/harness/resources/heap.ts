// How an agent's heap grows between two censuses, by the place that allocates.
import { type Frame, frameText } from "../../diagnosis/symbols.ts";
import { type Blocks, START_TAG } from "../../probe/events.ts";
import type { HeapProbe } from "../../probe/heap_probe.ts";
import { originKey, ownFrames, placeKey, placeText } from "../symptoms/places.ts";
import type { Symptom } from "../symptoms/symptom.ts";

/** A leak may be as rare as one block in so many rounds. */
const RAREST = 256;

/** The live blocks by site, and then by request and metric. */
export type Heap = Map<number, Map<string, Blocks>>;

export interface Growth {
  site: number;
  count: number;
  bytes: number;
  /** How many more blocks nothing points to. */
  lost: number;
  namesInstances: boolean;
  /** The requests and metrics whose blocks grew, the greatest first. */
  sources: Blocks[];
}

export function heapOf(snapshot: readonly Blocks[]): Heap {
  const heap: Heap = new Map();
  for (const blocks of snapshot) {
    if (!heap.has(blocks.site)) heap.set(blocks.site, new Map());
    const groups = heap.get(blocks.site)!;
    const key = `${blocks.tag} ${blocks.pmid}`;
    const { count = 0, bytes = 0, lost = 0 } = groups.get(key) ?? {};
    groups.set(key, { ...blocks, count: blocks.count + count, bytes: blocks.bytes + bytes, lost: blocks.lost + lost });
  }
  return heap;
}

export function totalAt(heap: Heap, site: number, field: "count" | "bytes" | "lost"): number {
  return [...heap.get(site)?.values() ?? []].reduce((sum: number, blocks: Blocks): number => sum + blocks[field], 0);
}

/** For every site that has blocks now. The amounts may be negative. */
export function changesBetween(before: Heap, after: Heap): Growth[] {
  return [...after].map(([site, groups]): Growth => {
    const change = (field: "count" | "bytes" | "lost"): number =>
      totalAt(after, site, field) - totalAt(before, site, field);
    const added = [...groups].map(([key, blocks]) => ({
      ...blocks,
      bytes: blocks.bytes - (before.get(site)?.get(key)?.bytes ?? -1),
    }));
    const sources = added.filter(({ bytes }): boolean => bytes > 0).sort((a, b): number => b.bytes - a.bytes);
    const namesInstances = sources[0]?.namesInstances === 1;
    return { site, count: change("count"), bytes: change("bytes"), lost: change("lost"), sources, namesInstances };
  });
}

/** The sites that grew by enough for so many rounds: in blocks, or in the size of an array. */
export function growthBetween(before: Heap, after: Heap, rounds: number): Growth[] {
  return changesBetween(before, after).filter(({ count, bytes, sources }): boolean => {
    if (count < 0 || bytes < 0 || (count < rounds / RAREST && bytes < rounds) || sources.length === 0) return false;
    // Another thread may work by the clock.
    return sources[0].tag >= START_TAG || count >= rounds / 2;
  });
}

/** Those that are the agent's own, and not libpcp's or ours, each with its stack. */
export function ownGrowth(probe: HeapProbe, growths: Growth[]): (Growth & { stack: Frame[] })[] {
  const candidates = growths.filter(({ namesInstances }): boolean => !namesInstances);
  if (candidates.length === 0) return [];
  const stacks = probe.stacksOf(candidates.map(({ site }): number => site));
  const located = candidates.map((growth, index) => ({ ...growth, stack: stacks[index] }));
  return located.filter(({ stack }): boolean => ownFrames(stack).length > 0);
}

/** The members of a symptom that say where a leaked block or descriptor came from. */
export function leakOrigin(stack: Frame[]): Pick<Symptom, "cause" | "place" | "where" | "allocated"> {
  const origin = originKey(stack) || undefined;
  const place = placeKey(stack) || undefined;
  return { cause: origin && `leak ${origin}`, place, where: placeText(stack), allocated: stack.map(frameText) };
}
