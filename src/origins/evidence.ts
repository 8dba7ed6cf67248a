import type { Edit, Field } from "./fields/field.ts";
import type { Numeral } from "./fields/numerals.ts";
import type { Fit, Point } from "./fit.ts";
import type { Series } from "./snapshot.ts";

/** How a value follows a field. */
export interface Term {
  field: Field;
  /** As the agent reads it. */
  numeral?: Numeral;
  /** Left out if the value is not linear in it. */
  fit?: Fit;
  points: Point[];
  /** The change that showed it. */
  edit: Edit;
  /** Whether only a copy that starts with the change shows it. */
  needsRestart: boolean;
}

/** What the searches have found so far. */
export class Evidence {
  readonly terms: Map<Series, Term[]> = new Map();
  /** Those that have moved some value. */
  readonly read: Set<Field> = new Set();
  /** Those that say which row is which: with another number, an instance is gone. */
  readonly selectors: Set<Field> = new Set();
  /** Those that no copy survived a change of, and those that there was no time for. */
  readonly untried: Set<Field> = new Set();
  readonly unfinished: Set<Series> = new Set();
  /** Those that have moved with some change, though no one field may have been found. */
  readonly moved: Set<Series> = new Set();
  readonly erratic: Set<Series> = new Set();
  readonly lasting: Set<Series> = new Set();

  termsOf(series: Series): Term[] {
    return this.terms.get(series) ?? [];
  }

  add(series: Series, term: Term): void {
    if (!this.terms.has(series)) this.terms.set(series, []);
    const terms = this.terms.get(series)!;
    const known = terms.findIndex(({ field }): boolean => field === term.field);
    if (known < 0) terms.push(term);
    else if (term.fit && term.needsRestart === terms[known].needsRestart) terms[known] = term;
  }
}
