// How an agent's open files grow. They are counted from outside, so this needs no probe.
import type { Frame } from "../../diagnosis/symbols.ts";
import { namesIn } from "../../system/files.ts";
import type { Inspection } from "../inspection.ts";
import type { Request } from "../requests.ts";
import type { Trial } from "../trial.ts";
import { Workload } from "./workload.ts";

/** More than any pool holds, and fewer than the usual limit of 1024. */
export const MOST_DESCRIPTORS = 512;
const LASTING = { most: 4096, fewest: 64, budget: 40_000 };

export interface DescriptorLeak {
  perRound: number;
  /** What most of them are open on. */
  file: string;
  stack: Frame[];
}

function numbersOpenIn({ pid }: Trial): string[] {
  return namesIn(`/proc/${pid}/fd`);
}

export function countDescriptors(trial: Trial): number {
  return numbersOpenIn(trial).length;
}

function commonest<Item>(items: Item[]): Item | undefined {
  return [...Map.groupBy(items, (item: Item): Item => item).values()].sort((a, b): number => b.length - a.length)[0]
    ?.[0];
}

function fileOpenAs({ pid }: Trial, number: string): string {
  try {
    return Deno.readLinkSync(`/proc/${pid}/fd/${number}`).replace(/:\[\d+\]$/, "");
  } catch {
    return "";
  }
}

/** Whether so many rounds leave a fresh agent with more, once it has opened what it keeps. */
export function opensMore(inspection: Inspection, requests: Request[], rounds: number): boolean {
  inspection.freshen();
  const trial = inspection.prober.trial();
  const workload = new Workload(inspection, requests);
  workload.run(trial, 1);
  const before = countDescriptors(trial);
  workload.run(trial, rounds);
  return countDescriptors(trial) > before;
}

/** In a fresh agent, over windows that double from `rounds`. */
export function lastingDescriptorGrowth(
  inspection: Inspection,
  requests: Request[],
  rounds: number,
): DescriptorLeak | undefined {
  inspection.freshen();
  const trial = inspection.prober.trial();
  const workload = new Workload(inspection, requests);
  workload.run(trial, 1);
  const first = new Set(numbersOpenIn(trial));
  let done = 0;
  let kept = 0;
  while (kept < MOST_DESCRIPTORS && done < workload.roundsFor(LASTING.budget, LASTING.fewest, LASTING.most)) {
    const window = Math.max(rounds, Math.min(done, Math.ceil(MOST_DESCRIPTORS / 8 * done / (kept || 1))));
    const before = kept;
    workload.run(trial, window);
    done += window;
    if ((kept = countDescriptors(trial) - first.size) <= before) return undefined;
  }
  const added = new Set(numbersOpenIn(trial)).difference(first);
  const openings = trial.probe?.census(false, () => inspection.ask(inspection.known.pulse!))?.descriptors ?? [];
  const site = commonest(openings.filter(({ fd }): boolean => added.has(String(fd))).map(({ site }): number => site));
  const stack = site === undefined ? [] : trial.probe!.stacksOf([site])[0];
  return { perRound: kept / done, file: commonest([...added].map((number) => fileOpenAs(trial, number)))!, stack };
}
