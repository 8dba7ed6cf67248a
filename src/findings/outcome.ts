// What a run of `check` or `fuzz` yields. All of it is plain data, and needs no session.
import type { Untested } from "../harness/untested.ts";
import type { Finding } from "./finding.ts";

export type RunEvent =
  /** It comes often. Whoever takes it may throw, to end the run with what it has found so far. */
  | { kind: "progress"; subject: string }
  | { kind: "finding"; finding: Finding };

export type Emit = (event: RunEvent) => void;

export interface Outcome {
  findings: Finding[];
  notes: string[];
  untested: Untested[];
}
