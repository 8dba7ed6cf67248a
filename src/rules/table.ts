// Every rule, by family. docs/check.md is made from this.
import type { Rule } from "../findings/rule.ts";
import { splitSkip } from "../findings/selection.ts";
import type { Severity, Symptom } from "../harness/symptoms/symptom.ts";
import { didYouMean } from "../language/spelling.ts";
import { BREAKING_RULES } from "./catalogue/breaking.ts";
import { BUILD_RULES } from "./catalogue/builds.ts";
import { CLIENT_RULES } from "./catalogue/clients.ts";
import { CONSTANCY_RULES } from "./catalogue/constancy.ts";
import { DESCRIPTOR_RULES } from "./catalogue/descriptors.ts";
import { DSO_RULES } from "./catalogue/dso.ts";
import { HELP_RULES } from "./catalogue/help.ts";
import { INSTANCE_RULES } from "./catalogue/instances.ts";
import { LABEL_RULES } from "./catalogue/labels.ts";
import { LEAK_RULES } from "./catalogue/leaks.ts";
import { LIVENESS_RULES } from "./catalogue/liveness.ts";
import { MEMORY_RULES } from "./catalogue/memory.ts";
import { NAME_RULES } from "./catalogue/names.ts";
import { ORDER_RULES } from "./catalogue/order.ts";
import { ORIGIN_RULES } from "./catalogue/origins.ts";
import { RESULT_RULES } from "./catalogue/results.ts";
import { SERVER_RULES } from "./catalogue/servers.ts";
import { STORE_RULES } from "./catalogue/stores.ts";
import { UNKNOWN_RULES } from "./catalogue/unknowns.ts";

const FAMILIES = {
  "Liveness": LIVENESS_RULES,
  "Memory": MEMORY_RULES,
  "Leaks": LEAK_RULES,
  "Descriptors": DESCRIPTOR_RULES,
  "Instances": INSTANCE_RULES,
  "Results": RESULT_RULES,
  "Values": ORIGIN_RULES,
  "Stores": STORE_RULES,
  "Unknowns": UNKNOWN_RULES,
  "Help": HELP_RULES,
  "Labels": LABEL_RULES,
  "Names": NAME_RULES,
  "Order": ORDER_RULES,
  "Over time": CONSTANCY_RULES,
  "Clients": CLIENT_RULES,
  "Servers": SERVER_RULES,
  "Inside pmcd": DSO_RULES,
  "Between releases": BREAKING_RULES,
  "Between builds": BUILD_RULES,
};

type Family = keyof typeof FAMILIES;
export type RuleName = { [Name in Family]: keyof (typeof FAMILIES)[Name] }[Family];

/** A rule that is broken, and what was seen. */
export type Flaw = [rule: RuleName, seen: string];

export const RULE_FAMILIES: Readonly<Record<string, Record<string, Rule>>> = FAMILIES;
export const RULES: Readonly<Record<string, Rule>> = Object.assign({}, ...Object.values(FAMILIES));
export const RULE_NAMES: readonly string[] = Object.keys(RULES);

export function severityOf({ rule, severity }: Symptom): Severity {
  return severity ?? RULES[rule].severity;
}

/** Each of `skips` is "RULE" or "RULE:SUBTREE". */
export function unknownRuleProblem(skips: readonly string[]): string | undefined {
  for (const [rule, subtree] of skips.map(splitSkip)) {
    if (!RULE_NAMES.includes(rule)) {
      const [advice = `The rules are ${RULE_NAMES.join(", ")}`] = didYouMean(rule, [...RULE_NAMES]);
      return `There is no rule "${rule}". ${advice}`;
    }
    if (subtree === "") return `A metric or a subtree must follow "${rule}:"`;
  }
}
