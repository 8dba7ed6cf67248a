// One field at a time cannot tell a sum from a product, nor a field from its growth since the last fetch.
import type { Term } from "./evidence.ts";
import { type Edit, editOf, type Field } from "./fields/field.ts";
import { spell } from "./fields/numerals.ts";
import { movementOf } from "./fit.ts";
import type { Observer } from "./observer.ts";
import { constantOf } from "./origin.ts";
import { differing, hasMoved, type Series, type Snapshot, valueIn } from "./snapshot.ts";

/** The values that are linear in each of their fields, and yet no sum of them. */
export interface Doubts {
  /** They depend on earlier fetches. */
  historic: Set<Series>;
  curved: Set<Series>;
}

type Steps = Map<Field, { edit: Edit; added: bigint }>;

/** For each field, the smallest change that moves all its values. */
function stepsFor(sums: Map<Series, Term[]>): Steps {
  const steps: Steps = new Map();
  for (const [{ base }, terms] of sums) {
    for (const { field, numeral, points } of terms) {
      const added = points.find(({ value }): boolean => value !== base)?.added ?? 0n;
      if (added ** 2n < (steps.get(field)?.added ?? 0n) ** 2n) continue;
      steps.set(field, { edit: editOf(field, spell(numeral!, added)), added });
    }
  }
  return steps;
}

/** A value that equals its terms already needs no more proof. */
function isCurved(series: Series, terms: Term[], steps: Steps, snapshot: Snapshot): boolean {
  if (terms.length < 2 || constantOf(series, terms) === 0) return false;
  const expected = terms.reduce(
    (sum, { field, fit }): number => sum + fit!.factor * Number(steps.get(field)!.added),
    0,
  );
  const error = Math.abs(movementOf(series, valueIn(snapshot, series)) - expected);
  const isWhole = terms.every(({ fit }): boolean => Number.isInteger(fit!.factor));
  return error > (isWhole ? 0.5 : terms.length + Math.abs(expected) * 1e-6);
}

/** Changes all the fields at once, in the running copy and in a fresh one. All the terms must be linear. */
export function verifyTogether(observer: Observer, sums: Map<Series, Term[]>): Doubts {
  const { metrics } = observer.frozen;
  const steps = stepsFor(sums);
  const edits = [...steps.values()].map(({ edit }): Edit => edit);
  if (edits.length === 0) return { historic: new Set(), curved: new Set() };
  const first = observer.look(edits, metrics);
  const second = observer.look(edits, metrics);
  const fresh = observer.lookFresh(edits);
  observer.discard();
  const all = [...sums.keys()];
  const live = all.filter((series: Series): boolean => sums.get(series)!.every(({ needsRestart }) => !needsRestart));
  const countedFromStart = differing(second, fresh, live).filter((series: Series) => !hasMoved(fresh!, series));
  const changing = [...differing(first, second, live), ...countedFromStart];
  return {
    historic: new Set(changing.filter((series: Series): boolean => valueIn(second!, series) !== undefined)),
    curved: new Set(
      all.filter((series: Series): boolean => !!fresh && isCurved(series, sums.get(series)!, steps, fresh)),
    ),
  };
}
