// Changes the frozen input of copies, and looks at their values.
import type { Described } from "../harness/agent_model.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import { Copies } from "../harness/copies.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import { traverseRequest } from "../harness/requests.ts";
import { type FeedStep, feedStep } from "../harness/scenario.ts";
import { type Damage, replacement, supplyOf } from "../inputs/damage/damage.ts";
import { sleep } from "../system/descriptors.ts";
import { OpenError } from "../transports/failure.ts";
import { type Edit, editedText, type SourceText } from "./fields/field.ts";
import type { Frozen } from "./frozen.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";

/** The clocks move on by so much after each change, so that whatever the agent keeps for a time has expired. */
export const EXPIRY_SECONDS = 3700;
/** In real time, for an agent that reads in a thread. */
const SETTLING_MS = 15;
/** A changed number may send the agent into a long loop. */
const PATIENCE = { leastSeconds: 1.5, timesUsual: 10, mostStalls: 3 };

export interface Limits {
  /** As performance.now counts. No experiment begins after it. */
  deadline: number;
  /** It is called often, and may throw. */
  progress(): void;
}

export function feedOf({ input, isFolder, status }: SourceText, text: string): FeedStep {
  const damage: Damage = { ...replacement("changed", [text]), isFolder, status };
  return feedStep(input, damage);
}

export function feedsFor(edits: readonly Edit[]): FeedStep[] {
  const bySource = Map.groupBy(edits, ({ source }): SourceText => source);
  return [...bySource].map(([source, own]): FeedStep => feedOf(source, editedText(source, own)));
}

export class Observer implements Disposable {
  /** Whether a change shows only some time after it was made, or in the second fetch. */
  isLagging = false;
  readonly #copies: Copies;
  readonly #seconds: number;
  #run: AgentRun | undefined;
  #changed = new Set<SourceText>();
  /** Those that the running copy has given on the frozen input, as a rate needs before it can follow a change. */
  #primed = new Set<Described>();
  #stalls = 0;

  /** With another `spec`, the rest of the input is not frozen. */
  constructor(readonly frozen: Frozen, readonly limits: Limits, spec: LaunchSpec = frozen.spec) {
    this.#copies = new Copies(spec, limits.progress);
    this.#seconds = Math.max(PATIENCE.leastSeconds, PATIENCE.timesUsual * frozen.survey.slowestSeconds);
  }

  /** Whether the time is up, or the agent has hung too often. */
  get isSpent(): boolean {
    return performance.now() > this.limits.deadline || this.#stalls >= PATIENCE.mostStalls;
  }

  /** A copy for the caller to end. Nothing if it does not start on this input. */
  start(start: FeedStep[]): AgentRun | undefined {
    const { startSeconds = 0, model: { inventory } } = this.frozen.survey;
    const limit = Math.max(this.#seconds, PATIENCE.timesUsual * startSeconds);
    const began = performance.now();
    this.limits.progress();
    try {
      const run = this.#copies.start({ start, isFed: true, startSeconds: limit });
      // An agent may make its dynamic metrics only when it is asked for their names.
      for (const top of inventory.subtrees) if (!run.isOver) run.ask(traverseRequest(top), limit);
      return run;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      if (performance.now() - began >= limit * 1000) this.#stalls++;
    }
  }

  /** At once, with no wait. */
  fetch(run: AgentRun, metrics: Described[]): Snapshot | undefined {
    if (run.isOver) return undefined;
    this.limits.progress();
    const snapshot = takeSnapshot(run, metrics, this.#seconds);
    if (!snapshot && !run.agent.death) this.#stalls++;
    return snapshot;
  }

  /** When the copy has had time to read its input again. */
  fetchLater(run: AgentRun, metrics: Described[], isLagging: boolean = this.isLagging): Snapshot | undefined {
    run.wait(EXPIRY_SECONDS, isLagging || this.frozen.survey.studies.size > 0);
    if (isLagging) {
      this.fetch(run, metrics);
      sleep(SETTLING_MS);
    }
    return this.fetch(run, metrics);
  }

  /** The first values of a copy that has never read anything else. */
  lookFresh(edits: readonly Edit[], metrics: Described[] = this.frozen.metrics): Snapshot | undefined {
    using run = this.start(feedsFor(edits));
    return run && (this.isLagging ? this.fetchLater(run, metrics) : this.fetch(run, metrics));
  }

  /** Replaces the running copy. Returns its first values for these metrics, on the frozen input. */
  restart(metrics: Described[] = this.frozen.metrics): Snapshot | undefined {
    this.discard();
    this.#run = this.start([]);
    this.#changed.clear();
    this.#primed = new Set(metrics);
    return this.#run && this.fetch(this.#run, metrics);
  }

  /** Has the next look go to a fresh copy. */
  discard(): void {
    this.#run?.[Symbol.dispose]();
  }

  /** The values of the running copy once its input has these edits, and no others. */
  look(edits: readonly Edit[], metrics: Described[], isLagging: boolean = this.isLagging): Snapshot | undefined {
    if (this.#run?.isOver !== false && !this.restart(metrics)) return undefined;
    if (metrics.some((metric: Described): boolean => !this.#primed.has(metric))) {
      this.#primed = this.#primed.union(new Set(metrics));
      if (edits.length > 0 && !this.look([], metrics)) return undefined;
    }
    const changed = new Set(edits.map(({ source }): SourceText => source));
    // What goes back is supplied too, so that it has a later time of change.
    const restored = [...this.#changed.difference(changed)].map((source) => feedOf(source, source.text));
    const feeds = [...feedsFor(edits), ...restored];
    if (feeds.length > 0) this.#run!.inputs!.supplyOnly(feeds.map(({ input, damage }) => [input, supplyOf(damage)]));
    this.#changed = changed;
    return this.fetchLater(this.#run!, metrics, isLagging);
  }

  [Symbol.dispose](): void {
    this.discard();
    this.#copies[Symbol.dispose]();
  }
}
