// Finds out what an agent reads, and for which metrics.
import { LabelLevel, NO_INDOM } from "../codec/constants.ts";
import { formatIndom } from "../codec/format.ts";
import { clusterOf } from "../codec/identifiers.ts";
import type { Desc, Instance } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { type Inventory, type Metric, takeInventory } from "../connection/inventory.ts";
import { everyInstance } from "../connection/profile.ts";
import { plural, singleLine } from "../output/escape.ts";
import type { Namespace } from "../pmns/namespace.ts";
import type { Source } from "../inputs/sources.ts";
import { AgentFailure, ifAvailable } from "../transports/failure.ts";
import { ObservedCopy, type Specimen } from "./observed_copy.ts";

const OTHER_READERS_MS = 15_000;
const SMALL_GROUP = 6;
const KEPT_INSTANCES = 20;
const NAMED_FAILURES = 3;
/** After so many hangs no more metrics are fetched, and then nothing is asked. */
const MOST_STALLS = { fetches: 3, all: 5 };
const PROFILE = everyInstance();

export interface SurveyOptions {
  namespace: Namespace;
  subtrees: string[];
  /** As performance.now counts. From then on, the metrics of a cluster are fetched together. */
  hurryAt?: number;
  progress(subject: string): void;
}

export interface Reading {
  source: Source;
  isAtStart: boolean;
  metrics: Metric[];
  /** Whether a running agent reads it again. */
  isRepeated: boolean;
}

export interface Survey {
  inventory: Inventory;
  /** By PMID. */
  descs: Map<number, Desc>;
  /** The first few of each instance domain. */
  instances: Map<number, Instance[]>;
  /** The PMIDs whose fetch alone ended or stalled the agent, and then those left out for fear of the same. */
  broken: Set<number>;
  /** By name. */
  readings: Reading[];
  notes: string[];
  /** `AgentFlag` bits. */
  flags: number;
  /** Left out if no copy started. */
  startSeconds?: number;
  /** Of the requests that were answered. */
  slowestSeconds: number;
}

function labelInstances(agent: Connection, indom: number): void {
  agent.profile(PROFILE);
  agent.label(indom, LabelLevel.INSTANCES);
}

class Surveyor {
  readonly #copy: ObservedCopy;
  readonly #atStart = new Set<Source>();
  readonly #repeated = new Set<Source>();
  readonly #readers = new Map<Source, Set<Metric>>();
  readonly #descs = new Map<number, Desc>();
  readonly #instances = new Map<number, Instance[]>();
  readonly #broken = new Set<number>();
  readonly #failures = new Set<string>();
  readonly #notes = new Set<string>();
  #agent: Connection | undefined;
  #stalls = 0;
  #traits: Pick<Survey, "flags" | "startSeconds" | "slowestSeconds"> = { flags: 0, slowestSeconds: 0 };
  #inventory: Inventory = { domain: undefined, metrics: [], subtrees: [], unmapped: [], isWhole: false };

  constructor(specimen: Specimen, private readonly options: SurveyOptions) {
    this.#copy = new ObservedCopy(specimen);
  }

  /** Nothing for an agent that does not start. */
  #running(): Connection | undefined {
    if (this.#agent) return this.#agent;
    this.#agent = this.#copy.start();
    for (const source of this.#copy.newlyRead()) this.#atStart.add(source);
    if (!this.#agent) this.#notes.add("a copy of the agent did not start");
    else this.#traits = { ...this.#traits, flags: this.#agent.info.flags ?? 0, startSeconds: this.#agent.startSeconds };
    return this.#agent;
  }

  /** A failure costs only a fresh copy: what the agent read before it crashed is the most wanted of all. */
  #ask<Answer>(subject: string, question: (agent: Connection) => Answer): Answer | undefined {
    this.options.progress(subject);
    if (this.#stalls >= MOST_STALLS.all) return undefined;
    const agent = this.#running();
    try {
      if (agent) agent.lastMilliseconds = 0;
      const answer = agent && ifAvailable((): Answer => question(agent));
      this.#traits.slowestSeconds = Math.max(this.#traits.slowestSeconds, (agent?.lastMilliseconds ?? 0) / 1000);
      return answer;
    } catch (error) {
      if (!(error instanceof AgentFailure)) throw error;
      this.#failures.add(subject);
      if (error.kind === "timeout") this.#stalls++;
      this.#agent = undefined;
    }
  }

  #fetch(metrics: Metric[]): Set<Source> {
    const subject = metrics.length === 1 ? metrics[0].name : plural(metrics.length, "metric");
    this.#ask(subject, (agent: Connection): void => {
      agent.profile(PROFILE);
      agent.fetchRaw(metrics.map(({ pmid }): number => pmid));
    });
    if (!this.#agent && metrics.length === 1) this.#broken.add(metrics[0].pmid);
    return this.#copy.newlyRead();
  }

  #credit(sources: Iterable<Source>, metrics: Metric[]): void {
    for (const source of sources) {
      const readers = this.#readers.get(source) ?? new Set();
      this.#readers.set(source, readers);
      for (const metric of metrics) readers.add(metric);
    }
  }

  /** An agent may read in order to know its names, which counts as part of its start. */
  takeStock(): void {
    const agent = this.#running();
    if (!agent) return;
    const { namespace, subtrees } = this.options;
    this.#inventory = takeInventory(agent, namespace, subtrees, (subject, _, question) => this.#ask(subject, question));
    for (const source of this.#copy.newlyRead()) this.#atStart.add(source);
  }

  #fetchTwice(metrics: Metric[]): void {
    const first = this.#fetch(metrics);
    const second = this.#agent && first.size > 0 ? this.#fetch(metrics) : first;
    this.#credit(first.union(second), metrics);
    for (const source of second) this.#repeated.add(source);
  }

  /** The metrics of a cluster mostly share their source, and so a hang. */
  #fetchCluster(waiting: Metric[]): void {
    const stalls = this.#stalls;
    while (waiting.length > 0 && this.#stalls === stalls && stalls < MOST_STALLS.fetches) {
      const isLate = performance.now() > (this.options.hurryAt ?? Infinity);
      this.#fetchTwice(waiting.splice(0, isLate ? Infinity : 1));
    }
    for (const { pmid } of waiting) this.#broken.add(pmid);
    if (waiting.length > 0) this.#notes.add("some metrics were left out, as the agent hung on others");
  }

  fetchEach(): void {
    const clusters = Map.groupBy(this.#inventory.metrics, ({ pmid }): number => clusterOf(pmid));
    for (const cluster of clusters.values()) this.#fetchCluster(cluster);
  }

  /** What a copy that has kept nothing yet reads for these metrics, and will not read again. */
  #readOnceFor(metrics: Metric[]): Set<Source> {
    const once = new Set([...this.#fetch(metrics)].filter((source) => !source.isOwn && !this.#repeated.has(source)));
    if (once.size > 0) this.#agent = undefined;
    return once;
  }

  /** In a large group, the first, the middle and the last metric speak for all if they agree. */
  #shareOut(group: Metric[], deadline: number): void {
    if (performance.now() > deadline) {
      this.#notes.add("what the agent reads only once may be listed for only some of its metrics; name fewer");
      return;
    }
    const once = this.#readOnceFor(group);
    if (once.size === 0) return;
    const half = group.length >> 1;
    const readsAll = (index: number): boolean => once.isSubsetOf(this.#readOnceFor([group[index]]));
    const isAlike = group.length === 1 || (group.length > SMALL_GROUP && [0, half, group.length - 1].every(readsAll));
    if (isAlike) return this.#credit(once, group);
    const parts = group.length > SMALL_GROUP ? [group.slice(0, half), group.slice(half)] : group.map((one) => [one]);
    for (const part of parts) this.#shareOut(part, deadline);
  }

  /** What is read only once has been seen for the first metric that needs it. Fresh copies show the others. */
  findOtherReaders(): void {
    const isReadOnce = (source: Source): boolean => !source.isOwn && !this.#repeated.has(source);
    if (this.#stalls > 0 || ![...this.#readers.keys()].some(isReadOnce)) return;
    const deadline = performance.now() + OTHER_READERS_MS;
    this.#agent = undefined;
    const clusters = Map.groupBy(this.#inventory.metrics, ({ pmid }): number => clusterOf(pmid));
    for (const cluster of clusters.values()) this.#shareOut(cluster, deadline);
  }

  fetchTogether(): void {
    const { metrics } = this.#inventory;
    if (metrics.length > 0) this.#credit(this.#fetch(metrics), metrics);
    if (!this.#agent) this.fetchEach();
  }

  /** Some sources are read only for the names and the labels of instances. */
  listInstances(): void {
    const { metrics } = this.#inventory;
    for (const { name, pmid } of metrics) {
      const desc = this.#ask(name, (agent: Connection): Desc => agent.desc(pmid));
      if (desc) this.#descs.set(pmid, desc);
    }
    for (const source of this.#copy.newlyRead()) if (!this.#readers.has(source)) this.#atStart.add(source);
    const fetched = new Set(this.#readers.keys());
    for (const [indom, members] of Map.groupBy(metrics, ({ pmid }) => this.#descs.get(pmid)?.indom ?? NO_INDOM)) {
      if (indom === NO_INDOM || this.#stalls >= MOST_STALLS.fetches) continue;
      const listed = this.#ask(`instance domain ${formatIndom(indom)}`, (agent: Connection) => agent.instance(indom));
      if (listed) this.#ask(`labels of ${formatIndom(indom)}`, (agent) => labelInstances(agent, indom));
      this.#instances.set(indom, listed?.slice(0, KEPT_INSTANCES) ?? []);
      this.#credit(this.#copy.newlyRead().difference(fetched), members);
    }
  }

  #allNotes(): string[] {
    const failures = [...this.#failures];
    const more = failures.length > NAMED_FAILURES ? ` and ${failures.length - NAMED_FAILURES} more` : "";
    const named = failures.slice(0, NAMED_FAILURES).map(singleLine).join(", ");
    return [
      ...this.#notes,
      ...failures.length > 0 ? [`the agent died, hung or made no sense when asked for ${named}${more}`] : [],
      ...this.#copy.hasLostNotes ? ["the agent read more for one request than can be kept; name fewer metrics"] : [],
    ];
  }

  /** Ends the copy. */
  run(steps: () => void): Survey {
    try {
      steps();
      const readings = this.#copy.sources.all.map((source: Source): Reading => ({
        source,
        isAtStart: this.#atStart.has(source),
        metrics: this.#inventory.metrics.filter((metric: Metric) => this.#readers.get(source)?.has(metric)),
        isRepeated: this.#repeated.has(source),
      }));
      const known = { inventory: this.#inventory, descs: this.#descs, instances: this.#instances };
      return { ...known, ...this.#traits, broken: this.#broken, readings, notes: this.#allNotes() };
    } finally {
      this.#copy.close();
    }
  }
}

/** Fetches one metric at a time. */
export function surveyEach(specimen: Specimen, options: SurveyOptions, isThorough: boolean): Survey {
  const surveyor = new Surveyor(specimen, options);
  return surveyor.run((): void => {
    surveyor.takeStock();
    surveyor.fetchEach();
    if (isThorough) surveyor.findOtherReaders();
    surveyor.listInstances();
  });
}

/** Fetches them all at once, so that what is read belongs to one moment. */
export function surveyWhole(specimen: Specimen, options: SurveyOptions): Survey {
  const surveyor = new Surveyor(specimen, options);
  return surveyor.run((): void => {
    surveyor.takeStock();
    surveyor.listInstances();
    surveyor.fetchTogether();
  });
}
