// Whether the growth of an agent's heap goes on, or levels off.
import type { Frame } from "../../diagnosis/symbols.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import { type Growth, growthBetween, type Heap, heapOf, ownGrowth } from "../../harness/resources/heap.ts";
import type { Inspection } from "../inspection.ts";
import { Interrupted, type Workload } from "./workload.ts";

/** Growth is sustained if it lasts this many rounds. Blocks that can still be reached may be a large cache. */
const LASTING = {
  lost: { most: 4096, fewest: 64, budget: 40_000 },
  reachable: { most: 1 << 16, fewest: 256, budget: 100_000 },
};
const MOST_BYTES = 256 << 20;
const FIRST_WINDOW = 32;

export interface HeapLeak extends Growth {
  /** Over which it grew so much. */
  rounds: number;
  stack: Frame[];
  /** Whether instances kept coming, so that it may be what the agent remembers of each. */
  isWithInstances: boolean;
}

export function takeHeap(inspection: Inspection, run: AgentRun, isTraced: boolean): Heap {
  const snapshot = run.probe!.takeSnapshot(isTraced, () => inspection.ask(inspection.known.idleRequest!));
  if (run.isOver) throw new Interrupted();
  if (!snapshot) {
    inspection.state.notes.add("Leaks of memory were not tested: the agent does not read its requests with libpcp.");
  }
  return heapOf(snapshot?.blocks ?? []);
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
  run: AgentRun,
  workload: Workload,
  suspects: Growth[],
  earlier: number,
): HeapLeak[] {
  let growing = suspects;
  let heap = takeHeap(inspection, run, true);

  let isWithInstances = false;
  const runWindow = (rounds: number): Growth[] => {
    const before = heap;
    workload.runOverDays(run, rounds);
    const growths = growthBetween(before, heap = takeHeap(inspection, run, true), rounds);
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
  const leaks = ownGrowth(run.probe!, growing).map((growth): HeapLeak => ({ ...growth, rounds, isWithInstances }));
  // A cache may have filled within the last window.
  const slowest = Math.min(...leaks.map(({ count }): number => count || Infinity));
  const still = runWindow(Math.min(rounds, Math.max(FIRST_WINDOW, Math.ceil(4 * rounds / slowest))));
  return leaks.filter(({ site, count }) => count === 0 || still.some((growth) => growth.site === site));
}
