// The reports of fuzz as findings, which have the shape of those of check.
import type { Finding, FindingKey } from "../../findings/finding.ts";
import { evidenceOf } from "../../findings/findings.ts";
import type { Selection } from "../../findings/selection.ts";
import type { Report } from "../../fuzz/report.ts";

export interface FuzzFinding extends Finding, Pick<Report, "source" | "damage" | "function"> {}

/** The commands that open the agent as it stands. */
export interface Opening {
  /** The user's own, which the damage must follow. */
  feeds: string[];
  open: string;
}

export class FuzzFindings {
  readonly #numbers = new Map<string, number>();

  constructor(
    private readonly opening: Opening,
    private readonly selection: Selection,
    private readonly recorded: readonly FindingKey[],
  ) {}

  /** One function may fail for several sources or requests, and which comes first differs from run to run. */
  #keyOf({ rule, subject, function: caughtIn }: Report): FindingKey {
    // A loop is caught in any of the functions that it calls.
    const name = rule === "hang" ? undefined : caughtIn;
    const key = { rule, subject, request: name ? `fuzz ${name}` : "fuzz" };
    const alike = this.recorded.filter((each): boolean => !!name && each.rule === rule && each.request === key.request);
    return alike.find((each): boolean => each.subject === subject) ?? alike[0] ?? key;
  }

  /** Nothing if it is skipped, by its source or by its metric. */
  findingOf(report: Report): FuzzFinding | undefined {
    const { rule, cause, subject, asked = subject, source, damage, message, before, after } = report;
    if (!this.selection.includes(rule, subject) || !this.selection.includes(rule, asked)) return undefined;
    if (!this.#numbers.has(cause)) this.#numbers.set(cause, this.#numbers.size + 1);
    const { feeds, open } = this.opening;
    return {
      ...this.#keyOf(report),
      severity: "error",
      message,
      reproduce: [...feeds, ...before, open, ...after],
      cause: this.#numbers.get(cause)!,
      ...{ source, damage, function: report.function },
      ...evidenceOf(report),
    };
  }
}
