// What one check has found and covered so far.
import type { Outcome } from "../findings/outcome.ts";
import { untestedMetrics, untestedSources } from "../findings/untested.ts";
import type { Copies } from "../harness/copies.ts";
import type { Survey } from "../harness/survey.ts";
import { RULE_NAMES } from "../rules/table.ts";
import { CheckedAgent } from "./checked_agent.ts";
import { type CheckFacts, type RuleCoverage, ruleCoverage } from "./coverage.ts";
import type { Inspection } from "./inspection.ts";
import type { CheckState } from "./state.ts";

export interface Extent {
  metrics: number;
  /** Those that gave a value. */
  valued: number;
  indoms: number;
}

export class CheckAccount {
  readonly inspections: Inspection[] = [];
  survey: Survey | undefined;
  hasStarted = false;
  hasCheckedCopies = false;

  constructor(
    private readonly state: CheckState,
    private readonly copies: Copies | undefined,
    private readonly scope: Pick<CheckFacts, "triesStores" | "hasSnapshot">,
  ) {}

  /** The pass that has seen most metrics. */
  get fullest(): Inspection | undefined {
    return this.inspections.toSorted((a, b) => b.known.inventory.metrics.length - a.known.inventory.metrics.length)[0];
  }

  get #valued(): Set<number> {
    return new Set(this.inspections.flatMap(({ known }): number[] => [...known.valued]));
  }

  get extent(): Extent {
    const { inventory: { metrics }, listings } = this.fullest?.known ?? new CheckedAgent(false);
    const valued = this.#valued;
    return {
      metrics: metrics.length,
      valued: metrics.filter(({ pmid }) => valued.has(pmid)).length,
      indoms: listings.size,
    };
  }

  get #coverage(): RuleCoverage {
    const facts: CheckFacts = {
      ...this.scope,
      hasStarted: this.hasStarted,
      hasCopies: this.hasCheckedCopies,
      heap: this.copies?.heap,
      target: this.state.spec.target,
      known: this.fullest?.known,
      hasValues: this.#valued.size > 0,
    };
    return ruleCoverage(facts, this.state.findings.selection, this.state.untested);
  }

  get outcome(): Outcome {
    const known = this.fullest?.known;
    const gaps = [
      ...known ? untestedMetrics(known, this.#valued) : [],
      ...this.survey ? untestedSources(this.survey) : [],
      ...this.#coverage.untested,
    ];
    return { findings: this.state.findings.all, notes: [...this.state.notes], untested: gaps };
  }

  /** For each rule that is about this kind of agent: why it was not applied, or nothing if it was. */
  get ruleStates(): Map<string, string | undefined> {
    const { inapplicable, untested: gaps } = this.#coverage;
    const reasonFor = (rule: string): string | undefined => {
      if (!this.state.findings.selection.includes(rule)) return "skipped by name";
      const gap = gaps.find(({ kind, names }): boolean => kind === "rules" && names.includes(rule));
      return gap && `not tested: ${gap.reason}`;
    };
    return new Map(
      RULE_NAMES.filter((rule): boolean => !inapplicable.has(rule)).map((rule) => [rule, reasonFor(rule)]),
    );
  }

  /** Why the run must not count as a pass, if it has tested nothing. */
  get emptiness(): string | undefined {
    if (!this.hasStarted || this.fullest!.known.described.size === 0) return "check tested no metric";
    const hasRun = this.ruleStates.values().some((reason): boolean => reason === undefined);
    return hasRun ? undefined : "check tested nothing: none of the chosen rules can fire for this agent";
  }
}
