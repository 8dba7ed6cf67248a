// How much a field is named like a metric.
import type { Field } from "../../origins/fields/field.ts";

/** For a field whose name has the words of the metric's last name, among others. */
export const LOOSE = 0.5;

/** In lower case and without plurals. */
export function wordsOf(name: string): string[] {
  const words = name.replace(/([a-z\d])([A-Z])/g, "$1 $2").toLowerCase().match(/[a-z\d]+/g) ?? [];
  return words.map((word: string): string => word.replace(/(?<=\w\w[^s])s$/, ""));
}

export function squashed(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "").replace(/(?<=\w\w[^s])s$/, "");
}

/** The last name, the last two as one, and so on. */
export function endingsOf(path: readonly string[]): string[] {
  return path.map((_, index: number): string => squashed(path.slice(-index - 1).join(""))).filter(Boolean);
}

/** A metric's name, ready to be compared with many fields. */
export class MetricName {
  readonly words: ReadonlySet<string>;
  readonly endings: string[];
  readonly #lastWords: string[];

  constructor(name: string) {
    this.words = new Set(wordsOf(name));
    this.endings = endingsOf(name.split("."));
    this.#lastWords = wordsOf(name.slice(name.lastIndexOf(".") + 1));
  }

  /** The length of the longest ending that the two names share; else LOOSE or 0. */
  likenessTo(field: Field): number {
    const { endings, words } = namesOf(field);
    const shared = this.endings.findLast((ending: string): boolean => endings.includes(ending));
    return shared?.length ?? (this.#lastWords.every((word: string): boolean => words.includes(word)) ? LOOSE : 0);
  }
}

const fieldNames = new WeakMap<Field, { endings: string[]; words: string[] }>();

function namesOf(field: Field): { endings: string[]; words: string[] } {
  const { path } = field;
  if (!fieldNames.has(field)) fieldNames.set(field, { endings: endingsOf(path), words: wordsOf(path.at(-1) ?? "") });
  return fieldNames.get(field)!;
}
