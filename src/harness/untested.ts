/** Something that a run did not test. */
export interface Untested {
  kind: "metrics" | "sources" | "servers" | "calls" | "rules";
  names: string[];
  /** Follows the names, as in "gave no value". */
  reason: string;
  /** What the user can do about it, as a sentence. */
  advice: string;
  /** The same as a sentence, for those that the `notes` of a JSON record have too. */
  note?: string;
}

/** Nothing without names. */
export function untested(kind: Untested["kind"], names: string[], reason: string, advice: string): Untested[] {
  return names.length > 0 ? [{ kind, names, reason, advice }] : [];
}
