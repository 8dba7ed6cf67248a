// What came of each agent of an audit.
import type { AuditFinding, Entry } from "../../../audit/entry.ts";
import type { JobResult } from "../../../audit/messages.ts";
import { isSameAgent } from "../../../findings/baseline.ts";
import type { Finding, FindingKey } from "../../../findings/finding.ts";
import { Selection } from "../../../findings/selection.ts";
import { hasFailed, type Report } from "../report.ts";

/** For a row of several transports, the first of these that any has. */
export const STATUSES = ["failed", "unfinished", "passed", "not-run", "removed", "excluded", "unchanged"] as const;
export type Status = typeof STATUSES[number];

export interface Verdict {
  entry: Entry;
  status: Status;
  /** Why it was not run, or not to its end. */
  reason?: string;
  /** Its part of the whole. */
  report: Report;
}

function reasonOf({ agent, result, failure, isDone }: Entry): string | undefined {
  return agent.settings.exclusion ?? failure ?? result.problem ?? result.unfinished ??
    (isDone ? undefined : "the audit was interrupted");
}

function statusOf(entry: Entry, report: Report): Status {
  if (entry.agent.omission) return entry.agent.omission;
  if (hasFailed(report)) return "failed";
  if (reasonOf(entry) === undefined) return "passed";
  return hasRun(entry) || entry.failure !== undefined ? "unfinished" : "not-run";
}

export function byAgent(verdicts: Verdict[]): Verdict[][] {
  return [...Map.groupBy(verdicts, ({ entry }) => entry.agent).values()];
}

export function statusOfAgent(verdicts: Verdict[]): Status {
  return STATUSES.find((status: Status): boolean => verdicts.some((each): boolean => each.status === status))!;
}

/** Such as "linux (dso)". */
export function titleOf({ entry: { agent, transport } }: Verdict): string {
  return `${agent.name}${transport ? ` (${transport})` : ""}`;
}

/** Whether anything was tested. */
export function hasRun({ agent, result }: Entry): boolean {
  return !agent.omission && (result.extent.metrics > 0 || result.findings.length > 0);
}

export function verdictOf(entry: Entry, whole: Report): Verdict {
  const isOwn = (finding: Finding): boolean =>
    finding.agent === entry.agent.name && (finding as AuditFinding).transport === entry.transport;
  const { notes, untested } = entry.result;
  const report = {
    ...whole,
    fresh: whole.fresh.filter(isOwn),
    known: whole.known.filter(isOwn),
    gone: [],
    notes,
    untested,
  };
  return { entry, status: statusOf(entry, report), reason: reasonOf(entry), report };
}

/** Whether the audit would have met a finding of the baseline that is still there. */
export function wasLookedFor(key: FindingKey, entries: readonly Entry[], skips: string[]): boolean {
  const { agent: name, rule, subject, request } = key;
  const own = entries.filter(({ agent }): boolean => name !== undefined && isSameAgent(agent.name, name));
  if (own.length === 0 || own.some((entry: Entry): boolean => reasonOf(entry) !== undefined)) return false;
  if (!new Selection([...skips, ...own[0].agent.settings.skips]).includes(rule, subject)) return false;
  const results = own.map(({ result }): JobResult => result);
  if (!request.startsWith("fuzz")) {
    return results.some(({ ruleStates }) => ruleStates.has(rule) && !ruleStates.get(rule));
  }
  const fuzzed = results.filter(({ cases }): boolean => cases > 0);
  return fuzzed.length > 0 && fuzzed.every(({ fuzzedSources }): boolean => fuzzedSources.includes(subject));
}
