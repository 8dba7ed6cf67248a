import type { Rule, Severity } from "./rule.ts";

/** Lines that bear a finding out. */
export interface Evidence {
  log?: string[];
  backtrace?: string[];
  /** The stacks at which a block, or a descriptor, came and went. */
  allocated?: string[];
  freed?: string[];
}

export interface Circumstance extends Evidence {
  /** Left out, the rule's. */
  severity?: Severity;
  /** Findings with the same count once. Left out, it is the rule and what was seen, without names and numbers. */
  cause?: string;
}

/** What a rule reports. */
export interface Breach extends Circumstance {
  rule: Rule;
  subject: string;
  seen: string;
  /** Those that follow the opening of the agent. */
  commands: string[];
  /** Left out, the first word of the last command. */
  request?: string;
}

/** What tells one finding from another, in any run and on any machine. */
export interface FindingKey {
  rule: string;
  subject: string;
  /** The kind of request, such as "fetch". */
  request: string;
}

export interface Finding extends FindingKey, Evidence {
  severity: Severity;
  message: string;
  reproduce: string[];
  /** From 1. Findings with one cause have one number. */
  cause: number;
}

export function keyOf({ rule, subject, request }: FindingKey): string {
  return JSON.stringify([rule, subject, request]);
}
