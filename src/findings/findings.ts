// The findings of a run: each once, and those with one cause together.
import type { Evidence, Severity, Symptom } from "../harness/symptoms/symptom.ts";
import { type Breach, type Finding, type FindingKey, keyOf } from "./finding.ts";
import type { Rule } from "./rule.ts";
import type { Selection } from "./selection.ts";

const EVIDENCE_LINES = 40;
const PARTICULARS = /"(?:[^"\\]|\\.)*"|\b[A-Za-z]\w*(?:\.\w+)+|\b\d[\d.]*/g;

type Caused = Pick<Symptom, "rule" | "seen" | "cause">;

export function causeOf({ rule, seen, cause }: Caused): string {
  return cause ?? `${rule} ${seen.replace(PARTICULARS, "")}`;
}

function evidenceOf({ log, backtrace, allocated, freed }: Evidence): Evidence {
  const lists = { log: log?.slice(-EVIDENCE_LINES), backtrace: backtrace?.slice(0, EVIDENCE_LINES), allocated, freed };
  return Object.fromEntries(Object.entries(lists).filter(([, lines]) => lines?.length));
}

/** Errors first. In each group the first finding stands for the rest. */
export function byCause(findings: readonly Finding[]): Finding[][] {
  const bySeverity = findings.toSorted((a, b): number => a.severity.localeCompare(b.severity));
  return [...Map.groupBy(bySeverity, ({ cause }): number => cause).values()];
}

export function countCauses(findings: readonly Finding[], severity: Severity): number {
  return byCause(findings).filter(([first]): boolean => first.severity === severity).length;
}

export class Findings {
  readonly #byKey = new Map<string, Finding>();
  readonly #causes = new Map<string, number>();

  /** `rules` has every rule that may be reported, by its name. */
  constructor(readonly selection: Selection, private readonly rules: Readonly<Record<string, Rule>>) {}

  get all(): Finding[] {
    return [...this.#byKey.values()];
  }

  wants(...rules: string[]): boolean {
    return rules.some((rule: string): boolean => this.selection.includes(rule));
  }

  has(rule: string, subject: string): boolean {
    return this.#byKey.values().some((each): boolean => each.rule === rule && each.subject === subject);
  }

  /** Whether a breach with the same cause has come before, even one that was skipped. */
  knowsCauseOf(symptom: Caused): boolean {
    return this.#causes.has(causeOf(symptom));
  }

  /** Whether `add` would give a finding. An error takes the place of a warning with the same key. */
  wouldAdd(breach: FindingKey & Pick<Symptom, "severity">): boolean {
    const { rule, subject, severity = this.rules[rule].severity } = breach;
    const known = this.#byKey.get(keyOf(breach));
    return this.selection.includes(rule, subject) && (!known || (known.severity === "warning" && severity === "error"));
  }

  /** Returns the finding, unless it is skipped or known. */
  add(breach: Breach): Finding | undefined {
    const { rule, subject, request, seen, where, reproduce, source, damage } = breach;
    const cause = causeOf(breach);
    if (!this.#causes.has(cause)) this.#causes.set(cause, this.#causes.size + 1);
    if (!this.wouldAdd(breach)) return undefined;
    const { requires: required, severity } = this.rules[rule];
    const finding: Finding = {
      rule,
      severity: breach.severity ?? severity,
      subject,
      message: `${required}; ${seen}`,
      required,
      seen,
      where: where || undefined,
      reproduce,
      request,
      cause: this.#causes.get(cause)!,
      source,
      damage,
      function: breach.function,
      ...evidenceOf(breach),
    };
    this.#byKey.set(keyOf(breach), finding);
    return finding;
  }
}
