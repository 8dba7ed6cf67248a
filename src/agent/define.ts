// A whole agent from a table of metrics.
import { ErrorCode, LabelLevel, NO_INDOM, NO_INSTANCE, Semantics, TextKind } from "../codec/constants.ts";
import { isWithin, makeIndom, makePmid } from "../codec/identifiers.ts";
import type { Desc, Instance, InstanceValue, Label, LabelSet, Profile, Units, ValueSet } from "../codec/pdu.ts";
import { encode } from "../codec/codec.ts";
import { valueAs } from "../codec/values.ts";
import { type Agent, AgentError, type ChildName, instanceNamed, isInProfile } from "./agent.ts";
import type { AgentDefinition, IndomDefinition, LabelledInstance, Labels, MetricDefinition } from "./definition.ts";
import { errorCodeFor } from "./respond.ts";

const NO_UNITS: Units = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
const METRIC_NAME = /^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/;

function refuse(code: number): never {
  throw new AgentError(code);
}

/** PCP merges label sets, and needs each sorted by name. */
function labelSet(labels: Labels, level: number, inst: number = NO_INSTANCE): LabelSet {
  const sorted = Object.keys(labels).sort().filter((name): boolean => labels[name] !== undefined)
    .map((name): Label => ({ name, value: JSON.stringify(labels[name]), flags: level }));
  const json = sorted.length > 0 ? `{${sorted.map(({ name, value }): string => `"${name}":${value}`).join(",")}}` : "";
  return { inst, json, labels: sorted };
}

class TableAgent implements Agent {
  readonly #metrics = new Map<number, MetricDefinition>();
  readonly #pmids = new Map<string, number>();
  readonly #indoms = new Map<number, IndomDefinition>();
  #profile: Profile = { exclude: false, indoms: [] };

  constructor(private readonly definition: AgentDefinition) {
    for (const metric of definition.metrics) {
      const { name, indom } = metric, pmid = makePmid(definition.domain, metric.cluster ?? 0, metric.item);
      if (!METRIC_NAME.test(name)) throw new RangeError(`"${name}" is not a metric name`);
      if (this.#pmids.has(name)) throw new RangeError(`${name} is defined twice`);
      if (this.#metrics.has(pmid)) {
        throw new RangeError(`${name} has the cluster and item of ${this.#metric(pmid).name}`);
      }
      if (indom && (this.#indoms.get(this.#indomOf(metric)) ?? indom) !== indom) {
        throw new RangeError(`Two instance domains have the serial ${indom.serial}`);
      }
      this.#metrics.set(pmid, metric);
      this.#pmids.set(name, pmid);
      if (indom) this.#indoms.set(this.#indomOf(metric), indom);
    }
  }

  #indomOf({ indom }: MetricDefinition): number {
    return indom ? makeIndom(this.definition.domain, indom.serial) : NO_INDOM;
  }

  #metric(pmid: number): MetricDefinition {
    return this.#metrics.get(pmid) ?? refuse(ErrorCode.PMID);
  }

  #indom(indom: number): IndomDefinition {
    return this.#indoms.get(indom) ?? refuse(ErrorCode.INDOM);
  }

  #wanted(indom: number): LabelledInstance[] {
    if (indom === NO_INDOM) return [{ inst: NO_INSTANCE, name: "" }];
    const isWanted = isInProfile(this.#profile, indom);
    return this.#indom(indom).instances().filter(({ inst }): boolean => isWanted(inst));
  }

  refresh(): void | Promise<void> {
    return this.definition.refresh?.();
  }

  desc(pmid: number): Desc {
    const metric = this.#metric(pmid), { type, semantics = Semantics.INSTANT, units } = metric;
    return { pmid, type, indom: this.#indomOf(metric), semantics, units: { ...NO_UNITS, ...units } };
  }

  fetch(pmids: number[]): ValueSet[] {
    return pmids.map((pmid: number): ValueSet => {
      try {
        const metric = this.#metric(pmid);
        const values = this.#wanted(this.#indomOf(metric)).flatMap((instance: Instance): InstanceValue[] => {
          const value = metric.value(instance);
          return value === undefined ? [] : [{ inst: instance.inst, type: metric.type, value }];
        });
        // A value that does not suit its type must fail its own metric, not the whole fetch.
        encode({ type: "result", seconds: 0, microseconds: 0, sets: [{ pmid, values }] });
        return { pmid, values };
      } catch (error) {
        return { pmid, error: errorCodeFor(error), values: [] };
      }
    });
  }

  instance(indom: number, wanted?: number | string): Instance[] {
    const all = this.#indom(indom).instances();
    if (wanted === undefined) return all;
    const found = typeof wanted === "string" ? instanceNamed(all, wanted) : all.find(({ inst }) => inst === wanted);
    if (!found) refuse(ErrorCode.INST);
    return [typeof wanted === "number" ? { inst: NO_INSTANCE, name: found.name } : { inst: found.inst, name: "" }];
  }

  text(ident: number, kind: number): string {
    const { help, longHelp } = kind & TextKind.INDOM ? this.#indom(ident) : this.#metric(ident);
    return (kind & TextKind.ONE_LINE ? help : longHelp ?? help) ?? refuse(ErrorCode.TEXT);
  }

  store(sets: ValueSet[]): void {
    for (const { pmid, values } of sets) {
      const metric = this.#metric(pmid);
      if (!metric.store) refuse(ErrorCode.PERMISSION);
      for (const value of values) metric.store(valueAs(metric.type, value), value.inst);
    }
  }

  profile(profile: Profile): void {
    this.#profile = profile;
  }

  label(ident: number, level: number): LabelSet[] {
    if (level === LabelLevel.INSTANCES) {
      return this.#wanted(ident).map(({ inst, labels }): LabelSet => labelSet(labels ?? {}, level, inst));
    }
    const { labels } = level === LabelLevel.ITEM
      ? this.#metric(ident)
      : level === LabelLevel.INDOM
      ? this.#indom(ident)
      : level === LabelLevel.DOMAIN
      ? this.definition
      : {};
    return labels ? [labelSet(labels, level)] : [];
  }

  attribute(): void {}

  pmid(name: string): number {
    return this.#pmids.get(name) ?? refuse(this.traverse(name) && ErrorCode.NON_LEAF);
  }

  name(pmid: number): string[] {
    return [this.#metric(pmid).name];
  }

  children(parent: string): ChildName[] {
    const paths = this.traverse(parent).filter((name): boolean => name !== parent)
      .map((name): string[] => name.slice(parent ? parent.length + 1 : 0).split("."));
    return [...new Map(paths.map((path) => [path[0], { name: path[0], isLeaf: path.length === 1 }])).values()];
  }

  traverse(subtree: string): string[] {
    const names = [...this.#pmids.keys()].filter((name): boolean => isWithin(name, subtree));
    return names.length > 0 ? names : refuse(ErrorCode.NAME);
  }
}

/** Throws a RangeError if two metrics or instance domains clash. */
export function defineAgent(definition: AgentDefinition): Agent {
  return new TableAgent(definition);
}
