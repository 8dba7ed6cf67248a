// What an agent holds besides its heap. These are counted from outside.
import type { Frame } from "../../diagnosis/symbols.ts";
import { quote } from "../../output/escape.ts";
import { sleep } from "../../system/descriptors.ts";
import { childrenOf, descriptorsOf, fileOpenAs, statusOf } from "../../system/procfs.ts";
import type { Inspection } from "../inspection.ts";
import type { Request } from "../requests.ts";
import type { Trial } from "../trial.ts";
import { Workload } from "./workload.ts";

const LASTING = { most: 4096, fewest: 64, budget: 40_000, windows: 3 };
const PAUSE_MS = 100;
const RIPENING_ROUNDS = 16;

export interface Remains {
  /** Follows the amount, as in "3 more open on /dev/null". */
  words: string;
  /** Where they came from, if the probe knows. */
  stack: Frame[];
}

export interface Holding {
  rule: "descriptor-leak" | "memory-leak" | "process-leak";
  /** More than any pool holds, and less than the usual limit. */
  most: number;
  /** Growth of less than this for each round is no leak. */
  least: number;
  /** How long the agent gets to let go of them by itself, as threads and helpers finish. */
  passingMs: number;
  count(trial: Trial): number;
  /** Takes note of what is held now, and later says what has come since. */
  watch(inspection: Inspection, trial: Trial): () => Remains;
}

function commonest<Item>(items: Item[]): Item | undefined {
  const groups = [...Map.groupBy(items, (item: Item): Item => item).values()];
  return groups.sort((a, b): number => b.length - a.length)[0]?.[0];
}

export const DESCRIPTORS: Holding = {
  rule: "descriptor-leak",
  most: 512,
  least: 0,
  passingMs: 200,
  count: (trial: Trial): number => descriptorsOf(trial.pid).length,
  watch(inspection: Inspection, trial: Trial): () => Remains {
    const first = new Set(descriptorsOf(trial.pid));
    return (): Remains => {
      const added = new Set(descriptorsOf(trial.pid)).difference(first);
      const openings = trial.probe?.census(false, () => inspection.ask(inspection.known.pulse!))?.descriptors ?? [];
      const site = commonest(openings.filter(({ fd }): boolean => added.has(String(fd))).map(({ site }) => site));
      const file = commonest([...added].map((number: string) => fileOpenAs(trial.pid, number))) ?? "";
      return {
        words: `more open on ${quote(file)}`,
        stack: site === undefined ? [] : trial.probe!.stacksOf([site])[0],
      };
    };
  },
};

/** In KiB. The probe's heap is reserved from the start, so with it only mmap and the stacks of threads add to this. */
const MAPPINGS: Holding = {
  rule: "memory-leak",
  most: 512 << 10,
  least: 0.5,
  passingMs: 2000,
  count: (trial: Trial): number =>
    trial.probe?.heap !== "watched" ? 0 : Number(statusOf(trial.pid, "VmSize") ?? 0) - trial.probe.ownKilobytes,
  watch: () => (): Remains => ({ words: "more KiB mapped, by mmap or for a thread that was never joined", stack: [] }),
};

const CHILDREN: Holding = {
  rule: "process-leak",
  most: 128,
  least: 0,
  passingMs: 2000,
  count: (trial: Trial): number => childrenOf(trial.pid).length,
  watch: () => (): Remains => ({ words: "more child process that was not waited for", stack: [] }),
};

export const HOLDINGS: readonly Holding[] = [DESCRIPTORS, MAPPINGS, CHILDREN];

/** How much growth shows that something may be piling up. */
export function noticeableOf({ least, most }: Holding): number {
  return least > 0 ? most / 16 : 2;
}

/** How long it took the growth to show. */
export interface Pace {
  /** Once it had begun. */
  rounds: number;
  /** The most rounds that may have come before. */
  delay: number;
}

/** A fresh agent that has taken what it keeps, and has been asked until the growth began. */
function ripened(inspection: Inspection, holding: Holding, workload: Workload, delay: number): Trial {
  inspection.freshen();
  const trial = inspection.prober.trial();
  workload.run(trial, 1);
  const limit = holding.count(trial) + noticeableOf(holding);
  for (let done = 0; done < delay && holding.count(trial) < limit; done += RIPENING_ROUNDS) {
    workload.run(trial, RIPENING_ROUNDS);
  }
  return trial;
}

export function holdsMore(
  inspection: Inspection,
  holding: Holding,
  requests: Request[],
  { rounds, delay }: Pace,
): boolean {
  const workload = new Workload(inspection, requests);
  const trial = ripened(inspection, holding, workload, delay);
  const before = holding.count(trial);
  workload.run(trial, rounds);
  return holding.count(trial) - before > holding.least * rounds;
}

/** In a fresh agent, over windows that double from `rounds`. */
export function lastingHolding(
  inspection: Inspection,
  holding: Holding,
  requests: Request[],
  { rounds, delay }: Pace,
): Remains & { perRound: number } | undefined {
  const { count, most, least, passingMs, watch } = holding;
  const workload = new Workload(inspection, requests);
  const trial = ripened(inspection, holding, workload, delay);
  const remains = watch(inspection, trial);
  const first = count(trial);
  let done = 0;
  let kept = 0;
  const isProven = (): boolean =>
    kept >= most || done >= workload.roundsFor(LASTING.budget, LASTING.fewest, LASTING.most);
  for (let windows = 0; windows < LASTING.windows || !isProven(); windows++) {
    const window = Math.max(rounds, Math.min(done, Math.ceil(most / 8 * done / (kept || 1))));
    const before = kept;
    workload.run(trial, window);
    done += window;
    if ((kept = count(trial) - first) - before <= least * window) return undefined;
  }
  for (let waited = 0; waited < passingMs; waited += PAUSE_MS) {
    sleep(PAUSE_MS);
    if (count(trial) - first < kept / 2) return undefined;
  }
  return { ...remains(), perRound: kept / done };
}
