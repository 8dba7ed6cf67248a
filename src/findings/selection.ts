// Which rules apply, and to which metrics: `--skip` and `--only`.
import { isWithin } from "../codec/identifiers.ts";

/** "RULE", or "RULE:SUBTREE". */
export function splitSkip(skip: string): [rule: string, subtree: string | undefined] {
  const colon = skip.indexOf(":");
  return colon < 0 ? [skip, undefined] : [skip.slice(0, colon), skip.slice(colon + 1)];
}

export class Selection {
  readonly #skips: [string, string | undefined][];
  /** For a subject that is no metric, such as an instance domain: the metrics that it serves. */
  readonly #served = new Map<string, string[]>();

  /** With any `only`, no other rule applies. */
  constructor(skips: readonly string[], private readonly only: readonly string[] = []) {
    this.#skips = skips.map(splitSkip);
  }

  get isNarrowed(): boolean {
    return this.only.length > 0;
  }

  /** Has a subtree cover `subject` if it holds all of these names. */
  standFor(subject: string, names: string[]): void {
    this.#served.set(subject, names);
  }

  namesFor(subject: string): string[] {
    return this.#served.get(subject) ?? subject.replace(/ and \d+ more$/, "").split(", ");
  }

  /** Without a subject: whether the rule applies to anything. */
  includes(rule: string, subject?: string): boolean {
    if (this.only.length > 0 && !this.only.includes(rule)) return false;
    const subtrees = this.#skips.filter(([name]): boolean => name === rule).map(([, subtree]) => subtree);
    if (subtrees.includes(undefined)) return false;
    if (subject === undefined || subtrees.length === 0) return true;
    return !this.namesFor(subject).every((name): boolean => subtrees.some((subtree) => isWithin(name, subtree!)));
  }
}
