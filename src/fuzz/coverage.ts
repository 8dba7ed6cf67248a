// How far the fuzzing of each source has got.
import { untestedWithHeap } from "../findings/untested.ts";
import { type Untested, untested } from "../harness/untested.ts";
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

function gap(sources: SourceCoverage[], reason: string, advice: string, inNote: string): Untested[] {
  const names = sources.map(({ name }): string => name);
  const listed = listText(names, NAMED_SOURCES) + (names.length > NAMED_SOURCES ? ", which --json lists" : "");
  const note = `fuzz ${inNote} ${plural(names.length, "source")}: ${listed}`;
  return untested("sources", names, reason, advice).map((entry: Untested): Untested => ({ ...entry, note }));
}

export class Coverage {
  readonly sources: SourceCoverage[];
  readonly #ofTargets: SourceCoverage[];
  readonly #stagesLeft = new Map<SourceCoverage, number>();
  #heap: HeapState = "watched";
  cases = 0;
  sequences = 0;
  /** Damage in mid-run, and the time that one worker spent on it. */
  readonly midRun = { cases: 0, seconds: 0 };

  constructor(targets: FuzzTarget[]) {
    // A server counts once, with all its replies.
    const byName = new Map<string, SourceCoverage>();
    this.#ofTargets = targets.map((target: FuzzTarget): SourceCoverage => {
      const { kind, form, name } = target;
      const fresh = { kind: form === "folder" ? form : kind, name, cases: 0, delivered: 0, isComplete: false };
      const source = byName.get(`${kind} ${name}`) ?? fresh;
      byName.set(`${kind} ${name}`, source);
      this.#stagesLeft.set(source, (this.#stagesLeft.get(source) ?? 0) + stagesOf(target).length);
      return source;
    });
    this.sources = [...byName.values()];
  }

  add({ target, stage, cases, delivered, seconds, endsStage, heap }: Progress): void {
    this.#heap = heap ?? this.#heap;
    this.cases += cases;
    if (target === undefined) return void (this.sequences += cases);
    const source = this.#ofTargets[target];
    source.cases += cases;
    source.delivered += delivered;
    if (endsStage) this.#stagesLeft.set(source, this.#stagesLeft.get(source)! - 1);
    source.isComplete = this.#stagesLeft.get(source) === 0;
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

  get untested(): Untested[] {
    const untried = this.notReached.filter(({ cases }): boolean => cases === 0);
    const unread = this.notReached.filter(({ cases }): boolean => cases > 0);
    const partial = this.reached.filter(({ isComplete }): boolean => !isComplete);
    const longer = "Give `fuzz` more --seconds or --cases, or name fewer metrics.";
    const unreadAdvice = "The agent may keep what it has read; name the metrics that read them.";
    return [
      ...untestedWithHeap(this.#heap),
      ...gap(untried, "got no case", longer, "did not get to"),
      ...gap(partial, "got only part of the systematic damage", longer, "did not get through the systematic damage of"),
      ...gap(unread, "damaged, and then not read", unreadAdvice, "never saw the agent read the damaged form of"),
    ];
  }
}
