// What one run of a build offers, but for values: names, descriptors, instances and labels.
import { NO_INDOM } from "../codec/constants.ts";
import { clusterOf, domainOf, makePmid } from "../codec/identifiers.ts";
import type { LabelSet } from "../codec/pdu.ts";
import { takeInventory } from "../connection/inventory.ts";
import { type Described, LARGE_DOMAIN } from "../harness/agent_model.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import {
  descRequest,
  instanceRequest,
  itemLabelRequest,
  labelRequest,
  lookupsThrough,
  type Request,
} from "../harness/requests.ts";
import type { Observer } from "../origins/observer.ts";
import type { Side } from "./pair.ts";

export interface GivenLabel {
  /** JSON text. */
  value: string;
  /** That which asks for it. */
  command: string;
}

/** By name. */
export type Labels = Map<string, GivenLabel>;

export interface OfferedInstance {
  inst: number;
  labels: Labels;
}

export interface OfferedMetric extends Described {
  /** Those of its domain, instance domain, cluster and item, merged as a client sees them. */
  labels: Labels;
  /** By name. Metrics with one instance domain have one map. */
  instances: Map<string, OfferedInstance>;
}

/** By name. */
export type Offer = Map<string, OfferedMetric>;

/** A request that ends a copy costs a new one, so many times. */
const MOST_RESTARTS = 4;
const NO_INSTANCES: OfferedMetric["instances"] = new Map();

class OfferReader implements Disposable {
  readonly #labels = new Map<string, Labels>();
  readonly #instances = new Map<number, OfferedMetric["instances"]>([[NO_INDOM, NO_INSTANCES]]);
  #restarts = 0;

  constructor(private run: AgentRun | undefined, private readonly observer: Observer, private readonly side: Side) {}

  #ask<Answer>(request: Request<Answer>): Answer | undefined {
    this.observer.limits.progress();
    if (this.run?.isOver) {
      this.run[Symbol.dispose]();
      this.run = this.#restarts++ < MOST_RESTARTS ? this.observer.start([]) : undefined;
    }
    return this.run?.ask(request).answer;
  }

  #labelsIn(sets: LabelSet[], { command }: Request): Labels {
    const labels = sets.flatMap((set: LabelSet) => set.labels);
    return new Map(labels.map(({ name, value }) => [name, { value: this.side.portable(value), command }]));
  }

  #labelsFor(request: Request<LabelSet[]>): Labels {
    const { command } = request;
    if (!this.#labels.has(command)) this.#labels.set(command, this.#labelsIn(this.#ask(request) ?? [], request));
    return this.#labels.get(command)!;
  }

  #instancesOf(indom: number): OfferedMetric["instances"] {
    if (!this.#instances.has(indom)) {
      const listed = this.#ask(instanceRequest(indom)) ?? [];
      const request = labelRequest("INSTANCES", indom);
      const isAsked = listed.length > 0 && listed.length <= LARGE_DOMAIN;
      const sets = Map.groupBy(isAsked ? this.#ask(request) ?? [] : [], ({ inst }): number => inst);
      const entries = listed.map(({ inst, name }): [string, OfferedInstance] => [
        this.side.portable(name),
        { inst, labels: this.#labelsIn(sets.get(inst) ?? [], request) },
      ]);
      this.#instances.set(indom, new Map(entries));
    }
    return this.#instances.get(indom)!;
  }

  #offered(metric: Described): OfferedMetric {
    const { pmid, desc: { indom } } = metric;
    const instances = this.#instancesOf(indom);
    const levels = [
      labelRequest("DOMAIN", domainOf(pmid)),
      ...indom === NO_INDOM ? [] : [labelRequest("INDOM", indom)],
      labelRequest("CLUSTER", makePmid(domainOf(pmid), clusterOf(pmid), 0)),
      itemLabelRequest(metric),
    ];
    return { ...metric, instances, labels: new Map(levels.flatMap((request) => [...this.#labelsFor(request)])) };
  }

  read(): Offer | undefined {
    const { observer, side: { namespace, subtrees } } = this;
    if (!this.run) return undefined;
    // Some agents learn their instances from a fetch, or from a thread.
    observer.fetchLater(this.run, observer.frozen.metrics);
    const lookups = lookupsThrough((request) => this.#ask(request));
    const { metrics } = takeInventory(this.run.agent, namespace, subtrees, lookups);
    const described = metrics.flatMap((metric): Described[] => {
      const desc = this.#ask(descRequest(metric));
      return desc ? [{ ...metric, desc: { ...desc, pmid: metric.pmid } }] : [];
    });
    const offer: Offer = new Map(described.map((metric: Described) => [metric.name, this.#offered(metric)]));
    return this.run && offer;
  }

  [Symbol.dispose](): void {
    this.run?.[Symbol.dispose]();
  }
}

/** That of a fresh copy on the frozen input. Nothing if copies keep failing. */
export function readOffer(side: Side, observer: Observer): Offer | undefined {
  using reader = new OfferReader(observer.start([]), observer, side);
  return reader.read();
}
