import type { Evidence, Severity, Symptom } from "../harness/symptoms/symptom.ts";

/** What tells one finding from another, in any run and on any machine. */
export interface FindingKey {
  rule: string;
  subject: string;
  /** The kind of request, such as "fetch". */
  request: string;
  /** Only `audit` has several. `keyOf` leaves it out. */
  agent?: string;
}

/** What is said of damaged input. */
export interface DamageDetails {
  source?: string;
  damage?: string;
  function?: string;
}

/** What is reported to the user. */
export interface Finding extends FindingKey, DamageDetails, Evidence {
  severity: Severity;
  /** `required` and `seen` in one sentence. */
  message: string;
  required: string;
  seen: string;
  /** The frames that `seen` names. */
  where?: string;
  reproduce: string[];
  /** From 1. Findings with one cause have one number. */
  cause: number;
}

/** A finding before it has been folded. Without a cause, that is its rule and `seen` without names and numbers. */
export interface Breach extends FindingKey, DamageDetails, Omit<Symptom, "request"> {
  reproduce: string[];
}

export function keyOf({ rule, subject, request }: FindingKey): string {
  return JSON.stringify([rule, subject, request]);
}
