// Every rule, by family. docs/check.md is made from this.
import type { Rule } from "../rule.ts";
import { COUNTER_RULES } from "./counters.ts";
import { DESCRIPTOR_RULES } from "./descriptors.ts";
import { HELP_RULES } from "./help.ts";
import { INSTANCE_RULES } from "./instances.ts";
import { LABEL_RULES } from "./labels.ts";
import { LEAK_RULES } from "./leaks.ts";
import { LIFE_RULES } from "./life.ts";
import { NAME_RULES } from "./names.ts";
import { ORDER_RULES } from "./order.ts";
import { RESULT_RULES } from "./results.ts";
import { UNKNOWN_RULES } from "./unknowns.ts";
import { VALUE_RULES } from "./values.ts";

export const RULE_FAMILIES: Readonly<Record<string, Record<string, Rule>>> = {
  "Life": LIFE_RULES,
  "Descriptors": DESCRIPTOR_RULES,
  "Instances": INSTANCE_RULES,
  "Results": { ...RESULT_RULES, ...VALUE_RULES, ...COUNTER_RULES },
  "Unknowns": UNKNOWN_RULES,
  "Help": HELP_RULES,
  "Labels": LABEL_RULES,
  "Dynamic names": NAME_RULES,
  "Order": ORDER_RULES,
  "Leaks": LEAK_RULES,
};

export const RULE_NAMES: readonly string[] = Object.values(RULE_FAMILIES).flatMap(Object.keys);

export function unknownRuleProblem(names: readonly string[]): string | undefined {
  const unknown = names.find((name: string): boolean => !RULE_NAMES.includes(name));
  return unknown === undefined ? undefined : `There is no rule "${unknown}". The rules are ${RULE_NAMES.join(", ")}`;
}
