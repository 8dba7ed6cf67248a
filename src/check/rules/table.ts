// Every rule, by family. docs/check.md is made from this.
import { didYouMean } from "../../language/spelling.ts";
import { splitSkip } from "../../findings/selection.ts";
import type { Rule } from "../../findings/rule.ts";
import { BREAKING_RULES } from "./breaking.ts";
import { CLIENT_RULES } from "./clients.ts";
import { CONSTANCY_RULES } from "./constancy.ts";
import { COUNTER_RULES } from "./counters.ts";
import { DESCRIPTOR_RULES } from "./descriptors.ts";
import { HELP_RULES } from "./help.ts";
import { INSTANCE_RULES } from "./instances.ts";
import { LABEL_RULES } from "./labels.ts";
import { LEAK_RULES } from "./leaks.ts";
import { LIFE_RULES } from "./life.ts";
import { MANNER_RULES } from "./manners.ts";
import { MEMORY_RULES } from "./memory.ts";
import { NAME_RULES } from "./names.ts";
import { ORDER_RULES } from "./order.ts";
import { RESULT_RULES } from "./results.ts";
import { UNIT_RULES } from "./units.ts";
import { UNKNOWN_RULES } from "./unknowns.ts";
import { VALUE_RULES } from "./values.ts";

export const RULE_FAMILIES: Readonly<Record<string, Record<string, Rule>>> = {
  "Life": LIFE_RULES,
  "Memory": MEMORY_RULES,
  "Leaks": LEAK_RULES,
  "Descriptors": DESCRIPTOR_RULES,
  "Instances": INSTANCE_RULES,
  "Results": { ...RESULT_RULES, ...VALUE_RULES, ...COUNTER_RULES },
  "Unknowns": UNKNOWN_RULES,
  "Help": { ...HELP_RULES, ...UNIT_RULES },
  "Labels": LABEL_RULES,
  "Names": NAME_RULES,
  "Order": ORDER_RULES,
  "Over time": CONSTANCY_RULES,
  "Clients": CLIENT_RULES,
  "Inside pmcd": MANNER_RULES,
  "Between releases": BREAKING_RULES,
};

export const RULE_NAMES: readonly string[] = Object.values(RULE_FAMILIES).flatMap(Object.keys);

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
