// The findings of a run: each once, and those with one cause together.
import type { Rule, Severity } from "./rule.ts";
import { type Breach, type Evidence, type Finding, keyOf } from "./finding.ts";
import type { Selection } from "./selection.ts";

const EVIDENCE_LINES = 40;
const PARTICULARS = /"(?:[^"\\]|\\.)*"|\b[A-Za-z]\w*(?:\.\w+)+|\b\d[\d.]*/g;

type Symptom = Pick<Breach, "rule" | "seen" | "cause">;

function causeOf({ rule, seen, cause }: Symptom): string {
  return cause ?? `${rule.name} ${seen.replace(PARTICULARS, "")}`;
}

function lastRequestIn(commands: string[]): string {
  const word = commands.at(-1)?.split(" ", 1)[0];
  return word === undefined || word === "status" ? "open" : word;
}

export function evidenceOf({ log, backtrace, allocated, freed }: Evidence): Evidence {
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

  /** Every finding's commands start with `opening`, or with `beforeCheck` if they are just a `check`. */
  constructor(
    readonly selection: Selection,
    private readonly opening: readonly string[],
    private readonly beforeCheck: readonly string[] = opening,
  ) {}

  get all(): Finding[] {
    return [...this.#byKey.values()];
  }

  get count(): number {
    return this.#byKey.size;
  }

  wants(...rules: Rule[]): boolean {
    return rules.some(({ name }): boolean => this.selection.includes(name));
  }

  has(rule: Rule, subject?: string): boolean {
    return this.all.some((each): boolean => each.rule === rule.name && (subject ?? each.subject) === each.subject);
  }

  /** Whether a breach with the same cause has come before, even one that was skipped. */
  knowsCauseOf(symptom: Symptom): boolean {
    return this.#causes.has(causeOf(symptom));
  }

  /** Returns the finding, unless it is skipped or known. */
  add(breach: Breach): Finding | undefined {
    const { rule, subject, seen, commands, severity = rule.severity } = breach;
    const key = { rule: rule.name, subject, request: breach.request ?? lastRequestIn(commands) };
    const cause = causeOf(breach);
    if (!this.#causes.has(cause)) this.#causes.set(cause, this.#causes.size + 1);
    const known = this.#byKey.get(keyOf(key));
    if (!this.selection.includes(rule.name, subject) || (known && known.severity <= severity)) return undefined;
    const finding: Finding = {
      rule: rule.name,
      severity,
      subject,
      message: `${rule.requires}; ${seen}`,
      reproduce: [...commands[0]?.startsWith("check ") ? this.beforeCheck : this.opening, ...commands],
      request: key.request,
      cause: this.#causes.get(cause)!,
      ...evidenceOf(breach),
    };
    this.#byKey.set(keyOf(key), finding);
    return finding;
  }
}
