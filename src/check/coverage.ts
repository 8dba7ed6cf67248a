// Which rules a check could apply. One that had nothing to judge has not passed.
import type { Selection } from "../findings/selection.ts";
import { untestedWithHeap } from "../findings/untested.ts";
import { type Untested, untested } from "../harness/untested.ts";
import type { HeapState } from "../probe/heap_probe.ts";
import { RULE_FAMILIES, RULE_NAMES, type RuleName } from "../rules/table.ts";
import type { Target } from "../transports/transport.ts";
import type { CheckedAgent } from "./checked_agent.ts";
import { isCounter } from "./passes/counters.ts";

export interface CheckFacts {
  hasStarted: boolean;
  hasCopies: boolean;
  heap?: HeapState;
  target: Target;
  /** Left out if the agent did not start. */
  known?: CheckedAgent;
  hasValues: boolean;
  hasSnapshot: boolean;
  triesStores: boolean;
}

export interface RuleCoverage {
  /** Those that are not about this kind of agent, or of check. */
  inapplicable: Set<string>;
  untested: Untested[];
}

const AT_START: readonly RuleName[] = ["crash", "exit", "hang", "slow-start"];

function family(...names: string[]): string[] {
  return names.flatMap((name: string): string[] => Object.keys(RULE_FAMILIES[name] ?? {}));
}

function named(pattern: RegExp): string[] {
  return RULE_NAMES.filter((name: string): boolean => pattern.test(name));
}

function inapplicableRules({ target: { kind }, heap, known, hasSnapshot, triesStores }: CheckFacts): Set<string> {
  const byCondition: [boolean | undefined, string[]][] = [
    // It takes damage to break these.
    [true, family("Servers")],
    [!triesStores, family("Stores")],
    // It takes a second build to break these.
    [true, family("Between builds")],
    [!hasSnapshot, family("Between releases")],
    [kind !== "dso", named(/^(dso-|attribute-refused)/)],
    [kind !== "pipe", ["stray-output"]],
    [kind === "dso", ["fatal-reply"]],
    [heap === "watched", ["traceback"]],
    [heap === "interpreted", ["sanitizer"]],
    [
      known?.indoms.size === 0,
      named(/^(instance-|indom-|label-(duplicate-)?instance)|-(instances?|profile|indom-missing)$|^profile-/).filter((
        name,
      ) => name !== "value-instance"),
    ],
    [
      known?.inventory.subtrees.length === 0,
      named(/^(name-(to-pmid|children|traversal|syntax)|pmid-to-name|unknown-name)$/),
    ],
    [known && !known.metrics.some(isCounter), ["counter-backwards"]],
  ];
  return new Set(byCondition.flatMap(([holds, rules]): string[] => holds ? rules : []));
}

function gapsIn({ hasStarted, hasCopies, heap, known, hasValues }: CheckFacts): Untested[] {
  if (!hasStarted || known?.described.size === 0) {
    const rules = RULE_NAMES.filter((name): boolean => !AT_START.includes(name as RuleName));
    const reason = hasStarted ? "no metric has a descriptor" : "the agent does not run";
    return untested("rules", rules, reason, "Mend what is reported, and check again.");
  }
  const onCopies = [
    ...family("Memory", "Leaks", "Clients", "Order", "Inside pmcd"),
    ...family("Values", "Stores").filter((name): boolean => name !== "units-missing"),
    "instance-id-changed",
    "log-growth",
  ];
  const onValues = named(/^(value-|counter-|profile-)/);
  return [
    ...hasCopies ? untestedWithHeap(heap) : untested(
      "rules",
      onCopies,
      "no further copy of the agent runs",
      "Use `open pipe` or `open dso`, and let two run at once.",
    ),
    ...hasValues
      ? []
      : untested("rules", onValues, "no metric gave a value", "Give the agent its source, or `feed` one."),
  ];
}

/** `others` are the gaps that the passes have reported themselves. */
export function ruleCoverage(facts: CheckFacts, selection: Selection, others: Untested[]): RuleCoverage {
  const inapplicable = inapplicableRules(facts);
  const isWanted = (rule: string): boolean => !inapplicable.has(rule) && selection.includes(rule);
  const gaps = [...gapsIn(facts), ...others].map((gap): Untested =>
    gap.kind === "rules" ? { ...gap, names: gap.names.filter(isWanted) } : gap
  );
  return { inapplicable, untested: gaps.filter(({ names }): boolean => names.length > 0) };
}
