import type { Severity } from "../harness/symptoms/symptom.ts";

export interface Rule {
  name: string;
  severity: Severity;
  /** What the contract asks for, as a sentence without its full stop. */
  requires: string;
  source: string;
  fix: string;
}

/** Keeps each rule's name as its key, so that code refers to rules by name and a typo does not compile. */
export function defineRules<Name extends string>(rules: Record<Name, Omit<Rule, "name">>): Record<Name, Rule> {
  const named = Object.entries<Omit<Rule, "name">>(rules).map(([name, rule]) => [name, { name, ...rule }]);
  return Object.fromEntries(named);
}
