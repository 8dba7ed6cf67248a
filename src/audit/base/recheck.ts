// Applies the rules that an agent broke to the build from before the change.
import type { Check } from "../../check/check.ts";
import { type Finding, keyOf } from "../../findings/finding.ts";
import type { RunEvent } from "../../findings/outcome.ts";
import { Selection } from "../../findings/selection.ts";
import { ORIGIN_RULES } from "../../rules/catalogue/origins.ts";
import type { Build } from "../build.ts";
import { checkBuild, type CheckRequest } from "../checking.ts";
import { PhaseEnded, type Phases } from "../phases.ts";

const METRIC = /^[\w.]+$/;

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

type Narrowing = Pick<CheckRequest, "selection" | "subtrees">;

function rulesOf(findings: Finding[]): string[] {
  return [...new Set(findings.map(({ rule }): string => rule))];
}

/** The cheapest first: each gives the suspects that it looks for, and how. The last is as the agent was checked. */
const PASSES: ((suspects: Finding[], base: Build) => [Finding[], Narrowing])[] = [
  (suspects, { namespace }) => {
    const named = suspects.filter(({ subject }): boolean =>
      METRIC.test(subject) && namespace.pmidOf(subject) !== undefined
    );
    const subtrees = [...new Set(named.map(({ subject }): string => subject))];
    return [named, { selection: new Selection([], rulesOf(named)), subtrees }];
  },
  (suspects) => [suspects, { selection: new Selection([], rulesOf(suspects)) }],
  // The rules about values take longest, and run on copies of their own.
  (
    suspects,
  ) => [suspects.filter(({ rule }) => !(rule in ORIGIN_RULES)), {
    selection: new Selection(Object.keys(ORIGIN_RULES)),
  }],
];

export function recheck(findings: Finding[], head: Build, rerun: Rerun, phases: Phases): Rechecked {
  let result: Rechecked = { fresh: findings };
  for (const pass of PASSES) {
    const [sought, narrowing] = pass(result.fresh, rerun.build);
    if (sought.length === 0) continue;
    const missing = new Set(sought.map((finding): string => `${finding.severity} ${keyIn(finding, head)}`));
    const watch = (_: Check, event: RunEvent): void => {
      if (event.kind === "finding") missing.delete(`${event.finding.severity} ${keyIn(event.finding, rerun.build)}`);
      if (missing.size === 0) throw new PhaseEnded("each has been seen");
    };
    const { outcome, unfinished } = checkBuild({ ...rerun, ...narrowing, name: "check of the base", watch }, phases);
    const fresh = unmatched(result.fresh, findings, head, outcome.findings, rerun.build);
    result = { fresh, unfinished: missing.size > 0 ? unfinished : undefined };
  }
  return result.fresh.length > 0 ? result : { fresh: [] };
}

/** Whether the build starts and has metrics. */
export function canBeRun(rerun: Rerun, phases: Phases): boolean {
  const watch = ({ account: { extent } }: Check): void => {
    if (extent.indoms + extent.valued > 0) throw new PhaseEnded("it runs");
  };
  const { extent, problem } = checkBuild(
    { ...rerun, name: "start of the base", selection: new Selection([]), watch },
    phases,
  );
  return problem === undefined && extent.metrics > 0;
}
