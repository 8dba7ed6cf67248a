// Findings as a report: against a baseline, as text, as JSON and as tests.
import {
  checkBaselineOutput,
  compareWithBaseline,
  type Comparison,
  readBaseline,
  writeBaseline,
} from "../../findings/baseline.ts";
import type { Finding, FindingKey } from "../../findings/finding.ts";
import { byCause, countCauses } from "../../findings/findings.ts";
import type { Outcome } from "../../findings/outcome.ts";
import type { Untested } from "../../harness/untested.ts";
import type { Arguments } from "../../language/arguments.ts";
import { plural, singleLine } from "../../output/escape.ts";
import type { TestCase } from "../../output/junit.ts";
import type { Output } from "../../output/output.ts";
import { unknownRuleProblem } from "../../rules/table.ts";
import type { Session } from "../../session/session.ts";
import { conventionalName } from "../../transports/command_line.ts";
import type { Fields } from "../command.ts";
import { agentName } from "../shared/agent_name.ts";
import { printCause, printUntested } from "./finding_text.ts";

const SHOWN_GONE = 20;

/** `--baseline FILE` and `--write-baseline FILE`. */
export interface BaselineFiles {
  read?: string;
  write?: string;
}

export function takeBaselineOption(args: Arguments, files: BaselineFiles): boolean {
  const use = args.option("baseline") ? "read" : args.option("write-baseline") ? "write" : undefined;
  if (use) files[use] = args.rawWord();
  return use !== undefined;
}

export function takeRules(args: Arguments, option: string, rules: string[]): boolean {
  if (!args.option(option)) return false;
  const names = args.rawWord().split(",");
  const problem = option === "only" && names.some((name): boolean => name.includes(":"))
    ? "--only takes rules alone; name the metrics after it"
    : unknownRuleProblem(names);
  if (problem) args.fail(problem);
  rules.push(...names);
  return true;
}

export interface Report extends Comparison {
  notes: string[];
  untested: Untested[];
  hasBaseline: boolean;
  /** Where the findings were written. */
  written?: string;
}

/** It reads its file at once, so that a bad one is refused before the work. */
export class Baseline {
  readonly #recorded: FindingKey[] | undefined;

  constructor(private readonly files: BaselineFiles) {
    this.#recorded = files.read === undefined ? undefined : readBaseline(files.read);
    if (files.write !== undefined) checkBaselineOutput(files.write);
  }

  get recorded(): readonly FindingKey[] {
    return this.#recorded ?? [];
  }

  /** `wasLookedFor` says whether the run would have met a finding that is still there. */
  report({ findings, notes, untested }: Outcome, wasLookedFor: (key: FindingKey) => boolean): Report {
    const comparison = compareWithBaseline(findings, this.#recorded ?? [], wasLookedFor);
    return { ...comparison, notes, untested, hasBaseline: this.#recorded !== undefined };
  }

  /** Only for a run that came to its end. What is recorded is known from then on, and fails nothing. */
  record(report: Report): Report {
    const { write: written } = this.files;
    if (written === undefined) return report;
    const seen = [...report.fresh, ...report.known];
    writeBaseline(written, [...seen, ...(this.#recorded ?? []).filter((key): boolean => !report.gone.includes(key))]);
    return { ...report, written };
  }
}

export function hasFailed({ fresh, written }: Report): boolean {
  return written === undefined && fresh.some(({ severity }): boolean => severity === "error");
}

/** Such as "1 error, 2 warnings". Findings with one cause count once. */
export function countsText({ fresh, known, gone, hasBaseline }: Report): string {
  const counts = `${plural(countCauses(fresh, "error"), "error")}, ${plural(countCauses(fresh, "warning"), "warning")}`;
  if (!hasBaseline) return counts;
  return `${counts}; ${known.length} in the baseline${gone.length > 0 ? `, and ${gone.length} no longer seen` : ""}`;
}

/** Tells the agent and its transport, so that one report can hold several. */
export function suiteName(command: string, session: Session): string {
  const { connection, failedOpen } = session.agent;
  const target = failedOpen?.opening?.target ?? connection?.target;
  const name = failedOpen && target?.kind === "dso" ? conventionalName([target.path]) : agentName(session);
  return `${command} ${name} (${target!.kind})`;
}

/** All but the last line, which is the command's own. */
export function printReport({ fresh, gone, notes, untested, written, known }: Report, out: Output): void {
  for (const group of byCause(fresh)) printCause(group, out);
  for (const { rule, subject } of gone.slice(0, SHOWN_GONE)) {
    out.line(singleLine(`no longer seen: [${rule}] ${subject}`), "green");
  }
  if (gone.length > SHOWN_GONE) {
    out.line(`no longer seen: ${gone.length - SHOWN_GONE} more, which --json lists`, "green");
  }
  for (const note of notes) out.line(`note: ${singleLine(note)}`);
  printUntested(untested, out);
  if (written !== undefined) {
    out.line(`Recorded ${plural(fresh.length + known.length, "finding")} in ${singleLine(written)}`);
  }
}

export function reportFields({ fresh, known, gone, notes, untested, hasBaseline }: Report, totals: Fields): Fields {
  const counts = {
    errors: countCauses(fresh, "error"),
    warnings: countCauses(fresh, "warning"),
    findings: fresh.length,
  };
  const baseline = hasBaseline ? { known: known.length, gone } : undefined;
  return {
    findings: fresh,
    notes: [...notes, ...untested.flatMap(({ note }) => note ?? [])],
    untested: untested.map(({ kind, names, reason, advice }) => ({ kind, names, reason, advice })),
    totals: { ...totals, ...counts },
    baseline,
  };
}

/** One case for each rule without a finding. `states` has why a rule was not applied, as a Check gives it. */
export function ruleCases(
  { fresh, known }: Report,
  suite: string,
  states: Map<string, string | undefined>,
): TestCase[] {
  const broken = new Set([...fresh, ...known].map(({ rule }): string => rule));
  return [...states].filter(([rule]): boolean => !broken.has(rule)).map(([name, skipped]) => ({
    suite,
    name,
    seconds: 0,
    skipped,
  }));
}

/** One case for each finding. */
export function findingCases(report: Report, suite: string): TestCase[] {
  const caseOf = ({ rule, subject }: Finding): TestCase => ({ suite, name: `${rule}: ${subject}`, seconds: 0 });
  const fresh = report.fresh.map((finding: Finding): TestCase => {
    const { severity, message, log = [], reproduce } = finding;
    const text = [message, ...log, "To reproduce:", ...reproduce].join("\n");
    const isFailure = severity === "error" && report.written === undefined;
    return { ...caseOf(finding), ...isFailure ? { failure: text } : { output: `${severity}: ${text}` } };
  });
  return [...fresh, ...report.known.map((finding): TestCase => ({ ...caseOf(finding), skipped: "in the baseline" }))];
}
