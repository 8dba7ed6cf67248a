// How an agent's heap grows, by the place that allocates.
import type { Frame } from "../../diagnosis/symbols.ts";
import { type Blocks, START_TAG } from "../../probe/events.ts";
import { ownFrames } from "../incidents/incident.ts";
import type { Inspection } from "../inspection.ts";
import type { Trial } from "../trial.ts";
import { Interrupted, type Workload } from "./workload.ts";

/** Growth is sustained if it lasts this many rounds. Blocks that can still be reached may be a large cache. */
const LASTING = {
  lost: { most: 4096, fewest: 64, budget: 40_000 },
  reachable: { most: 1 << 16, fewest: 256, budget: 100_000 },
};
const MOST_BYTES = 256 << 20;
const FIRST_WINDOW = 32;
/** A leak may be as rare as one block in so many rounds. */
const RAREST = 256;

/** By site, and then by occasion. */
export type Heap = Map<number, Map<string, Blocks>>;

export interface Growth {
  site: number;
  count: number;
  bytes: number;
  lost: number;
  namesInstances: boolean;
  /** The occasions whose blocks grew, the greatest first. */
  sources: Blocks[];
}

export interface Leak extends Growth {
  /** Over which it grew so much. */
  rounds: number;
  stack: Frame[];
  /** Whether instances kept coming, so that it may be what the agent remembers of each. */
  isWithInstances: boolean;
}

export function takeHeap(inspection: Inspection, trial: Trial, isTraced: boolean): Heap {
  const census = trial.probe!.census(isTraced, () => inspection.ask(inspection.known.pulse!));
  if (trial.isSpoilt) throw new Interrupted();
  if (!census) {
    inspection.inquiry.notes.add("Leaks of memory were not tested: the agent does not read its requests with libpcp.");
  }
  const heap: Heap = new Map();
  for (const blocks of census?.blocks ?? []) {
    if (!heap.has(blocks.site)) heap.set(blocks.site, new Map());
    const groups = heap.get(blocks.site)!;
    const key = `${blocks.tag} ${blocks.pmid}`;
    const { count = 0, bytes = 0, lost = 0 } = groups.get(key) ?? {};
    groups.set(key, { ...blocks, count: blocks.count + count, bytes: blocks.bytes + bytes, lost: blocks.lost + lost });
  }
  return heap;
}

function total(groups: Map<string, Blocks> | undefined, field: "count" | "bytes" | "lost"): number {
  return [...groups?.values() ?? []].reduce((sum: number, blocks: Blocks): number => sum + blocks[field], 0);
}

/** The sites that grew by enough for so many rounds: in blocks, or in the size of an array. */
export function growthBetween(before: Heap, after: Heap, rounds: number): Growth[] {
  return [...after].flatMap(([site, groups]): Growth[] => {
    const old = before.get(site);
    const [count, bytes, lost] = (["count", "bytes", "lost"] as const).map((field) =>
      total(groups, field) - total(old, field)
    );
    if (count < 0 || bytes < 0 || (count < rounds / RAREST && bytes < rounds)) return [];
    const sources = [...groups].map(([key, blocks]): Blocks => ({
      ...blocks,
      bytes: blocks.bytes - (old?.get(key)?.bytes ?? -1),
    }))
      .filter(({ bytes }): boolean => bytes > 0).sort((a, b): number => b.bytes - a.bytes);
    // Another thread may work by the clock.
    if (sources.length === 0 || (sources[0].tag < START_TAG && count < rounds / 2)) return [];
    return [{ site, count, bytes, lost, sources, namesInstances: sources[0].namesInstances === 1 }];
  });
}

/** Those that are the agent's own, and not libpcp's or ours, each with its stack. */
export function ownGrowth(trial: Trial, growths: Growth[]): (Growth & { stack: Frame[] })[] {
  const candidates = growths.filter(({ namesInstances }): boolean => !namesInstances);
  if (candidates.length === 0) return [];
  const stacks = trial.probe!.stacksOf(candidates.map(({ site }): number => site));
  return candidates.map((growth, index) => ({ ...growth, stack: stacks[index] })).filter(({ stack }) =>
    ownFrames(stack).length > 0
  );
}

function roundsNeeded(workload: Workload, growths: Growth[], isWithInstances: boolean): number {
  const isLost = isWithInstances || growths.some(({ count, lost }): boolean => lost > count / 2);
  const { budget, fewest, most } = isLost ? LASTING.lost : LASTING.reachable;
  return workload.roundsFor(budget, fewest, most);
}

/**
 * Those of `suspects` that grow in every window of rounds. Each window is as long as all that came before it, with the
 * `earlier` rounds, so that an array that doubles does so in each.
 */
export function lastingGrowth(
  inspection: Inspection,
  trial: Trial,
  workload: Workload,
  suspects: Growth[],
  earlier: number,
): Leak[] {
  let growing = suspects;
  let heap = takeHeap(inspection, trial, true);
  let isWithInstances = false;
  const runWindow = (rounds: number): Growth[] => {
    const before = heap;
    workload.run(trial, rounds);
    const growths = growthBetween(before, heap = takeHeap(inspection, trial, true), rounds);
    isWithInstances = growths.some(({ namesInstances }): boolean => namesInstances);
    return growths.filter(({ site }): boolean => growing.some((suspect: Growth): boolean => suspect.site === site));
  };
  let rounds = Math.max(FIRST_WINDOW, earlier * 2);
  for (let done = 0, keptBytes = 0;;) {
    if ((growing = runWindow(rounds)).length === 0) return [];
    const bytes = growing.reduce((sum: number, growth: Growth): number => sum + growth.bytes, 0);
    const left = roundsNeeded(workload, growing, isWithInstances) - (done += rounds);
    if (left <= 0 || (keptBytes += bytes) >= MOST_BYTES) break;
    const isArray = growing.some(({ count }): boolean => count === 0);
    rounds = isArray
      ? done + earlier * 2
      : Math.min(done, Math.max(left, rounds), Math.ceil(MOST_BYTES / bytes * rounds));
  }
  const leaks = ownGrowth(trial, growing).map((growth): Leak => ({ ...growth, rounds, isWithInstances }));
  // A cache may have filled within the last window.
  const slowest = Math.min(...leaks.map(({ count }): number => count || Infinity));
  const still = runWindow(Math.min(rounds, Math.max(FIRST_WINDOW, Math.ceil(4 * rounds / slowest))));
  return leaks.filter(({ site, count }): boolean =>
    count === 0 || still.some((growth): boolean => growth.site === site)
  );
}
