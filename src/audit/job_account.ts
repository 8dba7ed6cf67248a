// Gathers what the phases of a job find, and tells the audit as it goes.
import { type Finding, keyOf } from "../findings/finding.ts";
import type { Outcome, RunEvent } from "../findings/outcome.ts";
import { Selection } from "../findings/selection.ts";
import type { Untested } from "../harness/untested.ts";
import type { Checked } from "./checking.ts";
import { emptyResult, type JobEvent, type JobResult } from "./messages.ts";
import type { PortablePaths } from "./portable_paths.ts";

const REPORT_MS = 1000;

export class JobAccount {
  readonly result: JobResult = emptyResult();
  readonly #selection: Selection;
  readonly #keys = new Set<string>();
  #lastCause = 0;
  #toldAt = 0;

  /** There are no `paths` for an agent that could not be described. */
  constructor(
    skips: string[],
    private readonly tell: (event: JobEvent) => void,
    private readonly paths?: PortablePaths,
  ) {
    this.#selection = new Selection(skips);
  }

  /** With portable subjects, and causes that no earlier phase has. */
  #unreported(findings: Finding[]): Finding[] {
    const renamed = findings.map((finding: Finding): Finding => {
      const subject = this.paths?.inText(finding.subject) ?? finding.subject;
      return { ...finding, subject, cause: finding.cause + this.#lastCause };
    });
    return renamed.filter((each) => !this.#keys.has(keyOf(each)) && this.#selection.includes(each.rule, each.subject));
  }

  add({ findings = [], notes = [], untested = [] }: Partial<Outcome>): void {
    const { result } = this;
    for (const finding of this.#unreported(findings)) {
      result.findings.push(finding);
      this.#keys.add(keyOf(finding));
      this.#lastCause = Math.max(this.#lastCause, finding.cause);
    }
    const isNew = (gap: Untested): boolean =>
      !result.untested.some(({ kind, reason }): boolean => kind === gap.kind && reason === gap.reason);
    result.notes = [...new Set([...result.notes, ...notes])];
    result.untested.push(...untested.filter(isNew));
    this.tell({ kind: "result", result });
  }

  /** All but its outcome. An agent that can be run with only some of its inputs is unfinished. */
  addExtent({ extent, problem, unfinished, ruleStates = new Map() }: Omit<Checked, "outcome">): void {
    const { result } = this;
    if (problem === undefined && extent.valued >= result.extent.valued) result.extent = extent;
    const obstacle = result.problem ?? problem;
    result.problem = result.extent.metrics > 0 ? undefined : obstacle;
    result.unfinished ??= unfinished ?? (result.extent.metrics > 0 ? obstacle : undefined);
    for (const [rule, reason] of problem === undefined ? ruleStates : []) {
      if (reason === undefined || !result.ruleStates.has(rule)) result.ruleStates.set(rule, reason);
    }
  }

  /** So that an end in mid-phase loses little: each error at once, and the rest now and then. */
  tellSoFar(event: RunEvent, soFar: () => Partial<JobResult>): void {
    const isError = event.kind === "finding" && event.finding.severity === "error";
    if (!isError && performance.now() - this.#toldAt < REPORT_MS) return;
    const { findings = [], ...rest } = soFar();
    const all = [...this.result.findings, ...this.#unreported(findings)];
    this.tell({ kind: "result", result: { ...this.result, ...rest, findings: all } });
    this.#toldAt = performance.now();
  }
}
