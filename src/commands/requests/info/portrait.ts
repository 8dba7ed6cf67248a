// All that an agent will say about one metric.
import { AgentError } from "../../../agent/agent.ts";
import { LabelLevel, NO_INDOM, NO_INSTANCE, TextKind } from "../../../codec/constants.ts";
import { clusterOf, domainOf, makePmid } from "../../../codec/identifiers.ts";
import type { Desc, InstanceValue, Label, LabelSet } from "../../../codec/pdu.ts";
import type { Connection } from "../../../connection/connection.ts";
import type { Leaf } from "../../../pmns/namespace.ts";
import type { Session } from "../../../session/session.ts";
import { ifAvailable, isUnavailable } from "../../../transports/failure.ts";
import { InstanceNames } from "../../shared/instance_names.ts";

/** What a listing has. */
export interface Sketch extends Leaf {
  desc?: Desc;
  oneLine?: string;
  /** Why there is no descriptor, or no values. */
  error?: number;
}

export interface Portrait extends Sketch {
  help?: string;
  /** Those of the domain, the instance domain, the cluster and the metric. */
  labels: Label[];
  values: InstanceValue[];
  instanceLabels: ReadonlyMap<number, Label[]>;
}

/** Asks about each metric by itself, so that a crash or a line of the log has one metric to blame. */
export class Portraitist {
  readonly instanceNames: InstanceNames;
  readonly #agent: Connection;
  readonly #labelSets = new Map<string, LabelSet[]>();

  constructor(private readonly session: Session) {
    this.#agent = session.agent.require();
    this.instanceNames = new InstanceNames(this.#agent);
  }

  /** A refusal becomes the metric's error. */
  #askFor<Answer>(sketch: Sketch, question: () => Answer): Answer | undefined {
    try {
      return question();
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      if (error instanceof AgentError) sketch.error ??= error.code;
      this.session.reporter.log.blameLast();
    }
  }

  #text(pmid: number, kind: number): string | undefined {
    return ifAvailable(() => this.#agent.text(pmid, TextKind.PMID | kind)) || undefined;
  }

  #labelsAt(level: number, ident: number): LabelSet[] {
    const key = `${level} ${ident}`;
    if (!this.#labelSets.has(key)) this.#labelSets.set(key, ifAvailable(() => this.#agent.label(ident, level)) ?? []);
    return this.#labelSets.get(key)!;
  }

  /** As in PCP, a label of a narrower level replaces its namesake. */
  #mergedLabels(pmid: number, indom: number): Label[] {
    const sets = [
      ...this.#labelsAt(LabelLevel.DOMAIN, domainOf(pmid)),
      ...indom === NO_INDOM ? [] : this.#labelsAt(LabelLevel.INDOM, indom),
      ...this.#labelsAt(LabelLevel.CLUSTER, makePmid(domainOf(pmid), clusterOf(pmid), 0)),
      ...this.#labelsAt(LabelLevel.ITEM, pmid),
    ];
    return [...new Map(sets.flatMap(({ labels }) => labels).map((label: Label) => [label.name, label])).values()];
  }

  #instanceLabels(indom: number): Map<number, Label[]> {
    const sets = indom === NO_INDOM ? [] : this.#labelsAt(LabelLevel.INSTANCES, indom);
    return new Map(sets.filter(({ inst }) => inst !== NO_INSTANCE).map(({ inst, labels }) => [inst, labels]));
  }

  sketch({ name, pmid }: Leaf): Sketch {
    const sketch: Sketch = { name, pmid };
    sketch.desc = this.#askFor(sketch, () => this.#agent.desc(pmid));
    sketch.oneLine = this.#text(pmid, TextKind.ONE_LINE);
    return sketch;
  }

  portray(metric: Leaf): Portrait {
    const portrait: Portrait = { ...this.sketch(metric), labels: [], values: [], instanceLabels: new Map() };
    const { pmid, desc } = portrait;
    portrait.help = this.#text(pmid, TextKind.HELP);
    if (!desc) return portrait;
    const set = this.#askFor(portrait, () => {
      this.session.agent.sendProfile();
      return this.#agent.fetch([pmid]).find((each): boolean => each.pmid === pmid);
    });
    portrait.error ??= set?.error;
    portrait.values = set?.values ?? [];
    portrait.labels = this.#mergedLabels(pmid, desc.indom);
    if (portrait.values.length > 0) portrait.instanceLabels = this.#instanceLabels(desc.indom);
    return portrait;
  }
}
