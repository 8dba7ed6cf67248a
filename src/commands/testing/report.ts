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
import type { Outcome, Untested } from "../../findings/outcome.ts";
import type { Arguments } from "../../language/arguments.ts";
import { plural, singleLine } from "../../output/escape.ts";
import type { TestCase } from "../../output/junit.ts";
import { wrapAdvice } from "../../output/layout.ts";
import type { Output } from "../../output/output.ts";
import { STDOUT } from "../../system/descriptors.ts";
import { terminalColumns } from "../../system/terminal.ts";
import type { Fields } from "../command.ts";

const FOLDED_SUBJECTS = 5;
const SHOWN_LOG_LINES = 24;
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

function printLines(heading: string, lines: string[], out: Output): void {
  if (lines.length > 0) {
    out.line([`    ${heading}:`, ...lines.map((line) => `        ${singleLine(line)}`)].join("\n"), "dim");
  }
}

/** Findings with one cause. */
export function printCause([first, ...repeats]: Finding[], out: Output): void {
  out.write(first.severity, first.severity === "error" ? "red" : "yellow");
  out.line(` [${first.rule}] ${singleLine(first.subject)}`);
  const columns = out.isTerminal ? terminalColumns(STDOUT) - 4 : Infinity;
  for (const line of wrapAdvice(singleLine(first.message), columns)) out.line(`    ${line}`);
  if (repeats.length > 0) {
    const subjects = repeats.slice(0, FOLDED_SUBJECTS).map(({ rule, subject }): string =>
      `${singleLine(subject)}${rule === first.rule ? "" : ` [${rule}]`}`
    );
    out.line(`    ${repeats.length} more: ${subjects.join(", ")}${repeats.length > FOLDED_SUBJECTS ? ", ..." : ""}`);
  }
  // The message quotes the gist of any other log.
  const log = first.log ?? [];
  if (first.rule === "traceback" || first.rule === "sanitizer") printLines("Log", log.slice(0, SHOWN_LOG_LINES), out);
  printLines("To reproduce", first.reproduce, out);
}

/** All but the last line, which is the command's own. */
export function printReport({ fresh, gone, notes, written, known }: Report, out: Output): void {
  for (const group of byCause(fresh)) printCause(group, out);
  for (const { rule, subject } of gone.slice(0, SHOWN_GONE)) {
    out.line(singleLine(`no longer seen: [${rule}] ${subject}`), "green");
  }
  if (gone.length > SHOWN_GONE) {
    out.line(`no longer seen: ${gone.length - SHOWN_GONE} more, which --json lists`, "green");
  }
  for (const note of notes) out.line(`note: ${singleLine(note)}`);
  if (written !== undefined) {
    out.line(`Recorded ${plural(fresh.length + known.length, "finding")} in ${singleLine(written)}`);
  }
}

export function reportFields({ fresh, known, gone, notes, hasBaseline }: Report, totals: Fields): Fields {
  const counts = {
    errors: countCauses(fresh, "error"),
    warnings: countCauses(fresh, "warning"),
    findings: fresh.length,
  };
  const baseline = hasBaseline ? { known: known.length, gone } : undefined;
  return { findings: fresh, notes, totals: { ...totals, ...counts }, baseline };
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
