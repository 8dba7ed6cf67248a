// How far the fuzzing of each source has got.
import { HEAP_NOTES } from "../check/check.ts";
import { plural } from "../output/escape.ts";
import type { HeapState } from "../probe/heap_probe.ts";
import type { Progress } from "./news.ts";
import { stagesOf } from "./plan.ts";
import type { Victim } from "./victims.ts";

const NAMED_SOURCES = 5;

export interface SourceCoverage {
  kind: "file" | "folder" | "program";
  name: string;
  cases: number;
  /** Those in which the agent read the damage. */
  delivered: number;
  /** Whether it has had all of its systematic damage. */
  isComplete: boolean;
}

function listed(sources: SourceCoverage[]): string {
  const names = sources.slice(0, NAMED_SOURCES).map(({ name }): string => name).join(", ");
  return sources.length > NAMED_SOURCES
    ? `${names} and ${sources.length - NAMED_SOURCES} more, which --json lists`
    : names;
}

export class Coverage {
  readonly sources: SourceCoverage[];
  readonly #lanesLeft: number[];
  #heap: HeapState = "watched";
  cases = 0;
  sequences = 0;
  /** Damage in mid-run, and the time that one worker spent on it. */
  readonly midRun = { cases: 0, seconds: 0 };

  constructor(victims: Victim[]) {
    this.sources = victims.map(({ isProgram, form, name }): SourceCoverage => {
      const kind = isProgram ? "program" : form === "folder" ? "folder" : "file";
      return { kind, name, cases: 0, delivered: 0, isComplete: false };
    });
    this.#lanesLeft = victims.map((victim: Victim): number => stagesOf(victim).length);
  }

  add({ victim, stage, cases, delivered, seconds, endsLane, heap }: Progress): void {
    this.#heap = heap ?? this.#heap;
    this.cases += cases;
    if (victim === undefined) return void (this.sequences += cases);
    const source = this.sources[victim];
    source.cases += cases;
    source.delivered += delivered;
    if (endsLane) source.isComplete = --this.#lanesLeft[victim] === 0;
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
