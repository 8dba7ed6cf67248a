// The tests of the run, for its exit status and its reports.
import type { LocatedFinding } from "../findings/sarif/log.ts";
import type { TestCase } from "../output/junit.ts";
import type { Outcome, Reporter } from "./reporter.ts";

export class TestLog {
  readonly #cases: TestCase[] = [];
  #findings: readonly LocatedFinding[] = [];
  #isSearchWhole = true;
  /** That of the last command whose test failed. */
  #failedOutcome: Outcome | undefined;

  constructor(private readonly reporter: Reporter) {}

  get cases(): readonly TestCase[] {
    return this.#cases;
  }

  /** Gathered only for --sarif. */
  get findings(): readonly LocatedFinding[] {
    return this.#findings;
  }

  /** Whether a search was cut short, or a test failed with no error to show for it. */
  get mayLackFindings(): boolean {
    const hasError = this.#findings.some(({ finding }): boolean => finding.severity === "error");
    return !this.#isSearchWhole || (this.hasFailed && !hasError);
  }

  get hasFailed(): boolean {
    return this.#failedOutcome !== undefined;
  }

  get hasCurrentFailed(): boolean {
    return this.#failedOutcome === this.reporter.outcome;
  }

  add(cases: readonly TestCase[]): void {
    for (const each of cases) this.#cases.push(each);
  }

  addFindings(findings: readonly LocatedFinding[], isComplete: boolean): void {
    this.#findings = [...this.#findings, ...findings];
    this.#isSearchWhole &&= isComplete;
  }

  /** A case for the current command. */
  addLine(line: string, failure: string | undefined, seconds: number = 0): void {
    const { log, origin } = this.reporter;
    const output = log.lines.join("\n");
    this.#cases.push({ suite: origin.name, name: `line ${origin.line}: ${line.trim()}`, seconds, failure, output });
  }

  /** Marks the command as failed, and the run with it. The test adds its own cases. */
  fail(summary: string): void {
    this.reporter.markFailed(summary);
    this.#failedOutcome = this.reporter.outcome;
  }
}
