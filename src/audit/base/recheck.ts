// Applies the rules that an agent broke to the build from before the change.
import type { Check } from "../../check/check.ts";
import { type Finding, keyOf } from "../../findings/finding.ts";
import type { RunEvent } from "../../findings/outcome.ts";
import { Selection } from "../../findings/selection.ts";
import type { Build } from "../build.ts";
import { checkBuild, type CheckRequest } from "../checking.ts";
import { PhaseEnded, type Phases } from "../phases.ts";

type Rerun = Pick<CheckRequest, "build" | "input" | "seconds">;

/** The functions of its stack, whatever their lines. */
function placeOf({ rule, request, where }: Finding): string | undefined {
  return where && `${rule} ${request} ${where.replace(/ \([^()]*\)/g, "")}`;
}

function keyIn(finding: Finding, { paths }: Build): string {
  return keyOf({ ...finding, subject: paths.inText(finding.subject) });
}

/** One with another subject is the same if it is at the place of one that has gone, as when metrics share a leak. */
function unmatched(suspects: Finding[], all: Finding[], head: Build, earlier: Finding[], base: Build): Finding[] {
  const keys = new Set(all.map((finding): string => keyIn(finding, head)));
  const byKey = new Map(earlier.map((finding) => [keyIn(finding, base), finding]));
  const vacated = new Set([...byKey].filter(([key]): boolean => !keys.has(key)).map(([, old]) => placeOf(old)));
  return suspects.filter((finding: Finding): boolean => {
    const old = byKey.get(keyIn(finding, head));
    if (old) return old.severity === "warning" && finding.severity === "error";
    return placeOf(finding) === undefined || !vacated.has(placeOf(finding));
  });
}

export interface Rechecked {
  /** Those that the base did not show. */
  fresh: Finding[];
  /** Why it may have some of those all the same. */
  unfinished?: string;
}

/** The base gets the rules in question first, and then, if any finding is left, all the rules, as the agent did. */
export function recheck(findings: Finding[], head: Build, rerun: Rerun, phases: Phases): Rechecked {
  let result: Rechecked = { fresh: findings };
  for (const only of [[...new Set(findings.map(({ rule }): string => rule))], []]) {
    if (result.fresh.length === 0) return { fresh: [] };
    const missing = new Set(result.fresh.map((finding): string => `${finding.severity} ${keyIn(finding, head)}`));
    const watch = (_: Check, event: RunEvent): void => {
      if (event.kind === "finding") missing.delete(`${event.finding.severity} ${keyIn(event.finding, rerun.build)}`);
      if (missing.size === 0) throw new PhaseEnded("each has been seen");
    };
    const request = { ...rerun, name: "check of the base", selection: new Selection([], only), watch };
    const { outcome, unfinished } = checkBuild(request, phases);
    result = { fresh: unmatched(result.fresh, findings, head, outcome.findings, rerun.build), unfinished };
  }
  return result.fresh.length > 0 ? result : { fresh: [] };
}

/** Whether the build starts and has metrics. */
export function canBeRun(rerun: Rerun, phases: Phases): boolean {
  const watch = ({ extent }: Check): void => {
    if (extent.indoms + extent.valued > 0) throw new PhaseEnded("it runs");
  };
  const { extent, problem } = checkBuild(
    { ...rerun, name: "start of the base", selection: new Selection([]), watch },
    phases,
  );
  return problem === undefined && extent.metrics > 0;
}
