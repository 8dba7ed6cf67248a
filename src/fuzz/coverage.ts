// How far the fuzzing of each source has got.
import { HEAP_NOTES } from "../harness/resources/heap.ts";
import type { Input } from "../inputs/input.ts";
import { plural } from "../output/escape.ts";
import type { HeapState } from "../probe/heap_probe.ts";
import { listText } from "../system/lists.ts";
import type { Progress } from "./messages.ts";
import { stagesOf } from "./plan.ts";
import type { FuzzTarget } from "./targets.ts";

const NAMED_SOURCES = 5;

export interface SourceCoverage {
  kind: Input["kind"] | "folder";
  name: string;
  cases: number;
  /** Those in which the agent read the damage. */
  delivered: number;
  /** Whether it has had all of its systematic damage. */
  isComplete: boolean;
}

function listed(sources: SourceCoverage[]): string {
  const names = listText(sources.map(({ name }): string => name), NAMED_SOURCES);
  return sources.length > NAMED_SOURCES ? `${names}, which --json lists` : names;
}

export class Coverage {
  readonly sources: SourceCoverage[];
  readonly #stagesLeft: number[];
  #heap: HeapState = "watched";
  cases = 0;
  sequences = 0;
  /** Damage in mid-run, and the time that one worker spent on it. */
  readonly midRun = { cases: 0, seconds: 0 };

  constructor(targets: FuzzTarget[]) {
    this.sources = targets.map(({ kind, form, name }): SourceCoverage => {
      return { kind: form === "folder" ? form : kind, name, cases: 0, delivered: 0, isComplete: false };
    });
    this.#stagesLeft = targets.map((target: FuzzTarget): number => stagesOf(target).length);
  }

  add({ target, stage, cases, delivered, seconds, endsStage, heap }: Progress): void {
    this.#heap = heap ?? this.#heap;
    this.cases += cases;
    if (target === undefined) return void (this.sequences += cases);
    const source = this.sources[target];
    source.cases += cases;
    source.delivered += delivered;
    if (endsStage) source.isComplete = --this.#stagesLeft[target] === 0;
    if (stage !== "mid-run") return;
    this.midRun.cases += cases;
    this.midRun.seconds += seconds;
  }

  get reached(): SourceCoverage[] {
    return this.sources.filter(({ delivered }): boolean => delivered > 0);
  }

  get notReached(): SourceCoverage[] {
    return this.sources.filter(({ delivered }): boolean => delivered === 0);
  }

  get notes(): string[] {
    const untried = this.notReached.filter(({ cases }): boolean => cases === 0);
    const unread = this.notReached.filter(({ cases }): boolean => cases > 0);
    const partial = this.reached.filter(({ isComplete }): boolean => !isComplete);
    const groups: [SourceCoverage[], string][] = [
      [untried, "did not get to"],
      [partial, "did not get through the systematic damage of"],
      [unread, "never saw the agent read the damaged form of"],
    ];
    const gaps = groups.filter(([sources]): boolean => sources.length > 0).map(([sources, text]): string =>
      `fuzz ${text} ${plural(sources.length, "source")}: ${listed(sources)}`
    );
    const limit = HEAP_NOTES[this.#heap];
    return limit ? [limit, ...gaps] : gaps;
  }
}
