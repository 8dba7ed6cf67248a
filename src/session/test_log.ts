// The tests of the run, for its exit status and its JUnit report.
import type { TestCase } from "../output/junit.ts";
import type { Outcome, Reporter } from "./reporter.ts";

export class TestLog {
  readonly #cases: TestCase[] = [];
  /** That of the last command whose test failed. */
  #failedOutcome: Outcome | undefined;

  constructor(private readonly reporter: Reporter) {}

  get cases(): readonly TestCase[] {
    return this.#cases;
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
