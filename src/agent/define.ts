// A whole agent from a table of metrics.
import { ErrorCode, LabelLevel, NO_INDOM, NO_INSTANCE, Semantics, TextKind } from "../codec/constants.ts";
import { isWithin, makeIndom, makePmid } from "../codec/identifiers.ts";
import type { Desc, Instance, InstanceValue, LabelSet, Profile, Units, ValueSet } from "../codec/pdu.ts";
import { checking, object } from "../codec/mistakes.ts";
import { RecordWriter } from "../codec/record.ts";
import { usualFormat, valueAs, writeValue } from "../codec/values.ts";
import { type Agent, AgentError, type ChildName, instanceNamed, isInProfile } from "./agent.ts";
import type { AgentDefinition, Documented, IndomDefinition, LabelledInstance, MetricDefinition } from "./definition.ts";
import { labelSet } from "./labels.ts";
import { errorCodeFor } from "./respond.ts";
import { checkDefinition } from "./validate.ts";

const NO_UNITS: Units = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
const trial = new RecordWriter();

function refuse(code: number): never {
  throw new AgentError(code);
}

function wholeUnits(given: Partial<Units> | undefined): Units {
  const fields = Object.entries(given ?? {}).filter(([, value]): boolean => Boolean(value));
  return { ...NO_UNITS, ...Object.fromEntries(fields) };
}

/** A value that does not suit its type must fail its own metric, not the whole fetch. */
function checkValues(name: string, values: InstanceValue[]): void {
  checking(`give a value of ${name}`, (): void => {
    for (const value of values) writeValue(trial.reset(), value, usualFormat(value));
  });
}

class TableAgent implements Agent {
  readonly #metrics = new Map<number, MetricDefinition>();
  readonly #pmids = new Map<string, number>();
  readonly #indoms = new Map<number, IndomDefinition>();
  #profile: Profile = { exclude: false, indoms: [] };

  constructor(private readonly definition: AgentDefinition) {
    for (const metric of definition.metrics) {
      const { name, indom } = metric;
      const pmid = makePmid(definition.domain, metric.cluster ?? 0, metric.item);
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

  #labelled(ident: number, level: number): Documented {
    if (level === LabelLevel.ITEM) return this.#metric(ident);
    if (level === LabelLevel.INDOM) return this.#indom(ident);
    return level === LabelLevel.DOMAIN ? this.definition : {};
  }

  refresh(): void | Promise<void> {
    return this.definition.refresh?.();
  }

  desc(pmid: number): Desc {
    const metric = this.#metric(pmid);
    const semantics = metric.semantics ?? Semantics.INSTANT;
    return { pmid, type: metric.type, indom: this.#indomOf(metric), semantics, units: wholeUnits(metric.units) };
  }

  fetch(pmids: number[]): ValueSet[] {
    return pmids.map((pmid: number): ValueSet => {
      try {
        const metric = this.#metric(pmid);
        const values = this.#wanted(this.#indomOf(metric)).flatMap((instance: Instance): InstanceValue[] => {
          const value = metric.value(instance);
          return value === undefined ? [] : [{ inst: instance.inst, type: metric.type, value }];
        });
        checkValues(metric.name, values);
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
    const { labels } = this.#labelled(ident, level);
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

/** Throws a TypeError or a RangeError, which names the field, for what has no meaning and for what clashes. */
export function defineAgent(definition: AgentDefinition): Agent {
  checking("define this agent", (): void => checkDefinition(object(definition, "definition")));
  return new TableAgent(definition);
}
