// The values of a fetch, in a form that can be compared.
import type { Value, ValueSet } from "../../codec/pdu.ts";
import { valueAs } from "../../codec/values.ts";
import type { AgentModel } from "../agent_model.ts";

const KEPT_INSTANCES = 200;

/** By instance. */
export type MetricValues = Map<number, Value>;
/** By PMID. A metric without values has no entry. */
export type Values = Map<number, MetricValues>;

export function valuesIn(sets: readonly ValueSet[] | undefined, { described }: AgentModel): Values {
  const valued = (sets ?? []).filter(({ pmid, values }): boolean => values.length > 0 && described.has(pmid));
  return new Map(valued.map(({ pmid, values }) => {
    const { type } = described.get(pmid)!.desc;
    const first = values.toSorted((a, b): number => a.inst - b.inst).slice(0, KEPT_INSTANCES);
    return [pmid, new Map(first.map((each) => [each.inst, typeof each.value === "object" ? "" : valueAs(type, each)]))];
  }));
}

/** Two copies may number the same instances differently, so the numbers do not count. */
export function areAlike(one: MetricValues | undefined, other: MetricValues | undefined): boolean {
  const textOf = (values?: MetricValues): string => JSON.stringify([...values?.values() ?? []].map(String).sort());
  return textOf(one) === textOf(other);
}
