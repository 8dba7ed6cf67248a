// What the rules about origins have in common.
import { Semantics } from "../../codec/constants.ts";
import type { Described } from "../../harness/agent_model.ts";
import type { Term } from "../../origins/evidence.ts";
import { editOf, type Field, placeOf } from "../../origins/fields/field.ts";
import { spell } from "../../origins/fields/numerals.ts";
import type { Point } from "../../origins/fit.ts";
import type { Origin } from "../../origins/origin.ts";
import { type Series, valueIn } from "../../origins/snapshot.ts";
import { quote, singleLine } from "../../output/escape.ts";
import { onExcerptAndWhole, type Suspicion } from "./prover.ts";

export function isCumulative({ desc }: Described): boolean {
  return desc.semantics === Semantics.COUNTER;
}

export function fieldsOf({ terms }: Origin): Field[] {
  return terms.map(({ field }): Field => field);
}

/** Such as `"MemFree" (/proc/meminfo:2)`. */
export function mention(field: Field): string {
  return `${quote(field.name)} (${singleLine(placeOf(field))})`;
}

/** How a sentence about one value begins. */
export function subjectOf({ instance }: Pick<Series, "instance">): string {
  return instance === "" ? "it" : `instance ${quote(instance)}`;
}

/** One at which the value has plainly moved. */
export function tellingPoint({ base }: Series, { points }: Term): Point | undefined {
  const moved = points.filter(({ value }): boolean => value !== undefined && value !== base);
  return moved.find(({ added }): boolean => added > 1000n) ?? moved.at(-1);
}

/** The experiment that shows one point of a term again. `others` are fields that the reader should see too. */
export function showing(
  origin: Origin,
  { field, numeral }: Term,
  { added, value }: Point,
  others: Field[] = [],
): Pick<Suspicion, "metric" | "experiments" | "shows"> {
  const { series } = origin;
  const edits = [editOf(field, spell(numeral!, added))];
  return {
    metric: series.metric,
    experiments: () => onExcerptAndWhole([...fieldsOf(origin), ...others], edits, [[series.metric]]),
    shows: ({ snapshots: [snapshot] }): boolean => valueIn(snapshot, series) === value,
  };
}

/** By field, the values that follow it. */
export function readersOf(origins: readonly Origin[]): Map<Field, Origin[]> {
  const pairs = origins.flatMap((origin: Origin) => fieldsOf(origin).map((field) => ({ field, origin })));
  const groups = Map.groupBy(pairs, ({ field }): Field => field);
  return new Map([...groups].map(([field, group]) => [field, group.map(({ origin }): Origin => origin)]));
}
