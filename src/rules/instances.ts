// What the listing of an instance domain must be.
import { shortName } from "../agent/agent.ts";
import { NO_INSTANCE } from "../codec/constants.ts";
import type { Instance } from "../codec/pdu.ts";
import { quote } from "../output/escape.ts";
import type { Flaw, RuleName } from "./table.ts";

/** A listing with two of a kind spoils its values and labels too. */
export function duplicatesCause(indom: number): string {
  return `duplicates in ${indom}`;
}

export function listingCause(rule: RuleName, indom: number): string {
  return rule === "instance-duplicate-id" ? duplicatesCause(indom) : `${rule} ${indom}`;
}

export function instanceText({ inst, name }: Instance): string {
  return `${inst} ${quote(name)}`;
}

/** Each with the instances that it is about. */
export function* flawsInListing(instances: Instance[]): Generator<[...Flaw, Instance[]]> {
  const invalid = instances.filter(({ inst, name }): boolean => inst === NO_INSTANCE || name === "");
  if (invalid.length > 0) yield ["instance-invalid", `the listing has ${instanceText(invalid[0])}`, invalid];
  const keys = { "instance-duplicate-id": ({ inst }: Instance): number => inst, "instance-duplicate-name": shortName };
  for (const rule of ["instance-duplicate-id", "instance-duplicate-name"] as const) {
    const groups = Map.groupBy(instances, (instance: Instance): unknown => keys[rule](instance));
    const twins = groups.size === instances.length
      ? []
      : [...groups.values()].filter(({ length }) => length > 1).flat();
    if (twins.length > 0) {
      yield [rule, `the listing has ${instanceText(twins[0])} and ${instanceText(twins[1])}`, twins];
    }
  }
}
