// What a run of `check` or `fuzz` yields. All of it is plain data, and needs no session.
import type { Finding } from "./finding.ts";

export type RunEvent =
  /** It comes often. Whoever takes it may throw, to end the run with what it has found so far. */
  | { kind: "progress"; subject: string }
  | { kind: "finding"; finding: Finding };

export type Emit = (event: RunEvent) => void;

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

export interface Outcome {
  findings: Finding[];
  notes: string[];
  untested: Untested[];
}
