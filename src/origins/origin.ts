// What has been found out about where values come from. It is plain data.
import type { Field, SourceText } from "./fields/field.ts";
import { numberOf } from "./fields/numerals.ts";
import type { Term } from "./evidence.ts";
import type { Series } from "./snapshot.ts";

export type OriginKind =
  /** A sum of fields, each times a factor, and perhaps a constant. */
  | "linear"
  | "nonlinear"
  /** It follows fields, and also what they held before: a rate, a peak, or a total that the agent keeps. */
  | "history"
  /** It follows the words or the rows of a source. */
  | "text"
  /** No change of the input moves it. */
  | "constant"
  /** It moves while the input does not. */
  | "external"
  /** There was no time, or not all of its sources were tried. */
  | "unknown";

export interface Origin {
  series: Series;
  kind: OriginKind;
  /** In the order of the sources, and of the fields in each. */
  terms: Term[];
  /** Whether fields that were not tried may add to it. */
  isPartial: boolean;
}

export interface Origins {
  origins: Origin[];
  fields: Field[];
  /** Those that move no value. */
  unread: Field[];
  /** Those that no copy survived a change of, or that there was no time for. */
  untried: Field[];
  /** Those of which only a part was tried. */
  sampled: SourceText[];
  /** Whether the time sufficed, and the agent did not hang. */
  isComplete: boolean;
}

/** What a value has beyond its terms, which must all be linear. It is 0 if rounding may account for it. */
export function constantOf({ base }: Series, terms: readonly Term[]): number {
  const parts = terms.map(({ fit, numeral }): number => fit!.factor * numberOf(numeral!));
  const rest = parts.reduce((left: number, part: number): number => left - part, Number(base));
  const isRounded = (part: number): boolean => !Number.isInteger(part);
  const size = Math.max(...parts.map(Math.abs));
  const isWhole = typeof base === "bigint" || Number.isInteger(base);
  const slack = isWhole ? parts.filter(isRounded).length + size * 2 ** -50 : size * 2 ** -20;
  return Math.abs(rest) <= slack ? 0 : Number(rest.toPrecision(isWhole ? 16 : 7));
}

export function isLinear(terms: readonly Term[]): boolean {
  return terms.length > 0 && terms.every(({ fit }): boolean => fit !== undefined);
}
