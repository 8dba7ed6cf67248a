// The steps of a survey, on one copy of the agent after another.
import { ErrorCode, NO_INDOM } from "../codec/constants.ts";
import { clusterOf } from "../codec/identifiers.ts";
import { type Metric, takeInventory } from "../connection/inventory.ts";
import { onlyInstances } from "../connection/profile.ts";
import { CopyInputs } from "../inputs/copy_inputs.ts";
import { helperAnswers } from "../inputs/server/helpers.ts";
import type { NetworkRecording } from "../inputs/server/recording.ts";
import { type Source, Sources } from "../inputs/sources.ts";
import { singleLine } from "../output/escape.ts";
import { listText } from "../system/lists.ts";
import { type Described, emptyInventory, LARGE_DOMAIN } from "./agent_model.ts";
import type { AgentRun } from "./agent_run.ts";
import { Copies } from "./copies.ts";
import { hugeIn } from "./huge_values.ts";
import type { LaunchSpec } from "./launch_spec.ts";
import { findReadersIn, type ReaderSearch } from "./other_readers.ts";
import { startEntered } from "./probe_entry.ts";
import type { Reading } from "./reading.ts";
import { quickSecondsAfter } from "./reproducer.ts";
import {
  descRequest,
  instanceRequest,
  labelRequest,
  lookupsThrough,
  type Request,
  undecodedFetchRequest,
} from "./requests.ts";
import type { ServerStudy } from "./servers/server_study.ts";
import { studyServers } from "./servers/study.ts";
import { runThroughTimers } from "./servers/timers.ts";
import { ServerWatch } from "./servers/watch.ts";
import type { Survey, SurveyOptions } from "./survey_result.ts";

const OTHER_READERS_MS = 15_000;
const REQUEST_SECONDS = 15;
/** For a request to a copy whose servers are recorded. */
const STUDY_SECONDS = 5;
/** An agent that waits out a silent server in each fetch would take minutes. */
const STUDY_MS = 30_000;
const KEPT_INSTANCES = 20;
const NAMED_FAILURES = 3;
/** After so many hangs no more metrics are fetched, and then nothing is asked. */
const MOST_STALLS = { fetches: 3, all: 5 };

export class Surveyor implements Disposable {
  readonly #copies: Copies;
  readonly #inputs: CopyInputs;
  readonly #sources = new Sources();
  readonly #atStart = new Set<Source>();
  readonly #repeated = new Set<Source>();
  readonly #readers = new Map<Source, Set<Metric>>();
  readonly #failures = new Set<string>();
  readonly #notes = new Set<string>();
  readonly #survey: Omit<Survey, "readings" | "notes" | "calls" | "recording" | "studies" | "networkFeeds">;
  readonly #servers: ServerWatch;
  #run: AgentRun | undefined;
  #stalls = 0;

  constructor(private readonly spec: LaunchSpec, private readonly options: SurveyOptions) {
    const timeoutSeconds = Number.isFinite(spec.timeoutSeconds) ? spec.timeoutSeconds : REQUEST_SECONDS;
    const isDso = spec.target.kind === "dso";
    const model = { isDso, inventory: emptyInventory(), described: new Map(), listings: new Map() };
    this.#copies = new Copies({ ...spec, timeoutSeconds });
    this.#inputs = new CopyInputs(spec.feeds, { keepsJournal: true });
    this.#servers = new ServerWatch(this.#inputs.network!);
    this.#survey = { model, broken: new Set(), valued: new Set(), flags: 0, slowestSeconds: 0 };
  }

  get #metrics(): Metric[] {
    return this.#survey.model.inventory.metrics;
  }

  get #isRunning(): boolean {
    return this.#run?.isOver === false;
  }

  #newlyRead(): Set<Source> {
    return this.#sources.add(this.#inputs.board.takeNotes());
  }

  #noteStartUpReads(): void {
    this.#servers.credit("start");
    for (const source of this.#newlyRead()) if (!this.#readers.has(source)) this.#atStart.add(source);
  }

  #discard(): void {
    this.#run?.[Symbol.dispose]();
  }

  /** Nothing for an agent that does not start. */
  #running(): AgentRun | undefined {
    if (this.#isRunning) return this.#run;
    this.#discard();
    this.#run = startEntered(this.#copies, this.#inputs);
    for (const source of this.#newlyRead()) this.#atStart.add(source);
    this.#servers.credit("start");
    if (!this.#run) return void this.#notes.add("a copy of the agent did not start");
    this.#survey.flags = this.#run.agent.info.flags ?? 0;
    this.#survey.startSeconds = this.#run.agent.startSeconds;
    return this.#run;
  }

  /** A failure costs only a fresh copy: what the agent read before it crashed is the most wanted of all. */
  #ask<Answer>(request: Request<Answer>): Answer | undefined {
    this.options.progress(request.subject);
    const run = this.#stalls < MOST_STALLS.all ? this.#running() : undefined;
    if (!run) return undefined;
    const { answer, code, symptom } = run.ask(request);
    if (symptom?.rule === "hang" || (run.isOver && code === ErrorCode.NOT_READY)) this.#stalls++;
    if (run.isOver) this.#failures.add(request.subject);
    else this.#survey.slowestSeconds = Math.max(this.#survey.slowestSeconds, run.agent.lastMilliseconds / 1000);
    return answer;
  }

  #fetch(metrics: Metric[]): Set<Source> {
    const result = this.#ask(undecodedFetchRequest(metrics));
    for (const { pmid, count } of result?.sets ?? []) if (count > 0) this.#survey.valued.add(pmid);
    for (const pmid of result ? hugeIn(result) : []) (this.#survey.model.huge ??= new Set()).add(pmid);
    if (!this.#isRunning && metrics.length === 1) this.#survey.broken.add(metrics[0].pmid);
    this.#servers.credit(metrics);
    return this.#newlyRead();
  }

  #credit(sources: Iterable<Source>, metrics: Metric[]): void {
    for (const source of sources) {
      const readers = this.#readers.get(source) ?? new Set();
      this.#readers.set(source, readers);
      for (const metric of metrics) readers.add(metric);
    }
  }

  /** An agent may read in order to know its names, which counts as part of its start. */
  takeInventory(): void {
    const run = this.#running();
    if (!run) return;
    const { namespace, subtrees } = this.options;
    const lookups = lookupsThrough((request) => this.#ask(request));
    const { model } = this.#survey;
    model.inventory = takeInventory(run.agent, namespace, subtrees, lookups);
    // An agent that starts not ready reads its configuration before its first answer.
    for (const metric of this.#metrics) {
      const desc = model.described.has(metric.pmid) ? undefined : this.#ask(descRequest(metric));
      if (desc) model.described.set(metric.pmid, { ...metric, desc });
      if (desc) break;
    }
    this.#noteStartUpReads();
  }

  #fetchTwice(metrics: Metric[]): void {
    const first = this.#fetch(metrics);
    const second = this.#isRunning && first.size > 0 ? this.#fetch(metrics) : first;
    this.#credit(first.union(second), metrics);
    for (const source of second) this.#repeated.add(source);
  }

  get #clusters(): Iterable<Metric[]> {
    return Map.groupBy(this.#metrics, ({ pmid }): number => clusterOf(pmid)).values();
  }

  #isOutOfTime(): boolean {
    const isOut = performance.now() > (this.options.stopAt ?? Infinity);
    if (isOut) this.#notes.add("there was no time to see what every metric reads; give more --seconds");
    return isOut;
  }

  fetchEach(): void {
    for (const waiting of this.#clusters) {
      // The metrics of a cluster mostly share their source, and so a hang.
      const stalls = this.#stalls;
      while (waiting.length > 0 && this.#stalls === stalls && stalls < MOST_STALLS.fetches) {
        if (this.#isOutOfTime()) return;
        const isLate = performance.now() > (this.options.hurryAt ?? Infinity);
        this.#fetchTwice(waiting.splice(0, isLate ? Infinity : 1));
      }
      for (const { pmid } of waiting) this.#survey.broken.add(pmid);
      if (waiting.length > 0) this.#notes.add("some metrics were left out, as the agent hung on others");
    }
  }

  #isReadOnce(source: Source): boolean {
    return !source.isOwn && !this.#repeated.has(source);
  }

  /** What a copy that has kept nothing yet reads for these metrics, and will not read again. */
  #readOnceFor(metrics: Metric[]): Set<Source> {
    const once = new Set([...this.#fetch(metrics)].filter((source): boolean => this.#isReadOnce(source)));
    if (once.size > 0) this.#discard();
    return once;
  }

  /** What is read only once has been seen for the first metric that needs it. Fresh copies show the others. */
  findOtherReaders(): void {
    if (this.#stalls > 0 || !this.#readers.keys().some((source): boolean => this.#isReadOnce(source))) return;
    const deadline = performance.now() + OTHER_READERS_MS;
    this.#discard();
    const search: ReaderSearch = {
      readOnceFor: (metrics) => this.#readOnceFor(metrics),
      credit: (sources, metrics) => this.#credit(sources, metrics),
      deadline,
    };
    const areDone = [...this.#clusters].map((cluster: Metric[]): boolean => findReadersIn(cluster, search));
    if (areDone.includes(false)) {
      this.#notes.add("what the agent reads only once may be listed for only some of its metrics; name fewer");
    }
  }

  /** One by one if that ends the agent. With `isBrief`, not after a hang. */
  fetchTogether(isBrief: boolean = false): void {
    if (this.#metrics.length > 0) this.#credit(this.#fetch(this.#metrics), this.#metrics);
    if (!this.#isRunning && !(isBrief && this.#stalls > 0)) this.fetchEach();
  }

  /** Some sources are read only for the names and the labels of instances. */
  listInstances(): void {
    const { described, listings } = this.#survey.model;
    for (const metric of this.#metrics) {
      const desc = described.has(metric.pmid) ? undefined : this.#ask(descRequest(metric));
      if (desc) described.set(metric.pmid, { ...metric, desc });
    }
    this.#noteStartUpReads();
    const fetched = new Set(this.#readers.keys());
    for (
      const [indom, members] of Map.groupBy(this.#metrics, ({ pmid }) => described.get(pmid)?.desc.indom ?? NO_INDOM)
    ) {
      if (indom === NO_INDOM || this.#stalls >= MOST_STALLS.fetches || this.#isOutOfTime()) continue;
      const listed = this.#ask(instanceRequest(indom));
      const instances = listed?.slice(0, KEPT_INSTANCES) ?? [];
      listings.set(indom, { instances, count: listed?.length ?? 0 });
      const profile = onlyInstances(indom, instances.map(({ inst }): number => inst));
      if (listed) this.#ask({ ...labelRequest("INSTANCES", indom), ...listed.length > LARGE_DOMAIN && { profile } });
      this.#credit(this.#newlyRead().difference(fetched), members);
      this.#servers.credit(members);
    }
  }

  get #soundMetrics(): Described[] {
    const { model, broken } = this.#survey;
    return [...model.described.values()].filter(({ pmid }): boolean => !broken.has(pmid));
  }

  /** Returns whether the agent asked a server meanwhile. */
  #wait(seconds: number): boolean {
    if (this.#isRunning) this.#run!.wait(seconds);
    return this.#servers.credit([]);
  }

  #fetchFromServers(): void {
    if (!this.#isRunning || this.#soundMetrics.length === 0) return;
    const sets = this.#ask(undecodedFetchRequest(this.#soundMetrics))?.sets ?? [];
    for (const { pmid, count } of sets) if (count > 0) this.#survey.valued.add(pmid);
    this.#wait(0);
  }

  awaitTimers(): void {
    const hasServer = (): boolean => this.#servers.hasSeenAny;
    runThroughTimers({ wait: (seconds) => this.#wait(seconds), fetch: () => this.#fetchFromServers(), hasServer });
  }

  /** Whether the agent has tried to reach a server, or listens. */
  get usesNetwork(): boolean {
    return this.#servers.hasSeenAny || this.#inputs.network!.relay.recording().listeners.length > 0;
  }

  /** It marks in `recording` what cannot be replayed. */
  #study(recording: NetworkRecording, findsDependents: boolean): Map<string, ServerStudy> {
    const { model, valued, slowestSeconds } = this.#survey;
    const spec = { ...this.spec, timeoutSeconds: Math.max(STUDY_SECONDS, quickSecondsAfter(slowestSeconds)) };
    const deadline = Math.min(this.options.stopAt ?? Infinity, performance.now() + STUDY_MS);
    const hasTime = (): boolean => {
      this.options.progress("its servers");
      return performance.now() < deadline;
    };
    this.#discard();
    return studyServers({ spec, recording, model, metrics: this.#soundMetrics, valued, hasTime }, findsDependents);
  }

  /** Without `findsDependents`, a server's metrics are those for which it was asked. */
  finish(findsDependents: boolean): Survey {
    const recording = this.#inputs.network!.relay.recording();
    const studies = this.#study(recording, findsDependents);
    const readings = this.#sources.all.map((source: Source): Reading => ({
      source,
      isAtStart: this.#atStart.has(source),
      metrics: this.#metrics.filter((metric: Metric) => this.#readers.get(source)?.has(metric)),
      isRepeated: this.#repeated.has(source),
    }));
    const notes = [...this.#notes];
    const failures = listText([...this.#failures].map(singleLine), NAMED_FAILURES);
    if (failures) notes.push(`the agent died, hung or made no sense when asked for ${failures}`);
    if (this.#inputs.board.hasLostNotes) {
      notes.push("the agent read more for one request than can be kept; name fewer metrics");
    }
    readings.push(...this.#servers.readings(recording, studies, this.#metrics));
    const networkFeeds = [{ recording }, ...helperAnswers(this.#sources.all)];
    const calls = [...this.#inputs.board.calls].sort();
    return { ...this.#survey, readings, notes, calls, recording, studies, networkFeeds };
  }

  [Symbol.dispose](): void {
    this.#discard();
    this.#inputs.close();
  }
}
