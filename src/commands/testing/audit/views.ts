// An audit as text, as JSON and as tests.
import { countCauses } from "../../../findings/findings.ts";
import { tableLines } from "../../../output/charts.ts";
import { plural, singleLine } from "../../../output/escape.ts";
import type { TestCase } from "../../../output/junit.ts";
import type { Output } from "../../../output/output.ts";
import type { Fields } from "../../command.ts";
import { countsText, findingCases, printReport, type Report, reportFields } from "../report.ts";
import { hasRun, type Status, STATUSES, type Verdict } from "./verdicts.ts";

const HEADINGS = ["Agent", "Transports", "Errors", "Warnings", "Metrics", "Tested", "Status"];
const STYLES = { "failed": "red", "unfinished": "yellow", "not-run": "dim" } as const;

export interface AuditResult {
  report: Report;
  verdicts: Verdict[];
  hasBase: boolean;
  seed: number;
  seconds: number;
  isComplete: boolean;
}

function byAgent(verdicts: Verdict[]): Verdict[][] {
  return [...Map.groupBy(verdicts, ({ entry }) => entry.agent).values()];
}

function statusOfAgent(verdicts: Verdict[]): Status {
  return STATUSES.find((status: Status): boolean => verdicts.some((each): boolean => each.status === status))!;
}

function titleOf({ entry: { agent, transport } }: Verdict): string {
  return `${agent.name}${transport ? ` (${transport})` : ""}`;
}

/** What an earlier transport has shown is left out. */
function printAgent(verdicts: Verdict[], out: Output): void {
  const shown = new Set<unknown>();
  for (const verdict of verdicts.filter(({ status }): boolean => status !== "not-run")) {
    const { report } = verdict;
    const fresh = report.fresh.filter(({ cause }): boolean => !shown.has(cause));
    const notes = report.notes.filter((note: string): boolean => !shown.has(note));
    const untested = report.untested.filter((each): boolean => !shown.has(JSON.stringify(each)));
    if (fresh.length + notes.length + untested.length === 0) continue;
    out.line(`== ${singleLine(titleOf(verdict))}`, "bold");
    printReport({ ...report, fresh, notes, untested, written: undefined }, out);
    out.line();
    for (const each of [...fresh.map(({ cause }) => cause), ...notes, ...untested.map((one) => JSON.stringify(one))]) {
      shown.add(each);
    }
  }
}

function statusText(verdicts: Verdict[]): string {
  const status = statusOfAgent(verdicts).replace("-", " ");
  const reasons = Map.groupBy(verdicts.filter(({ reason }) => reason), ({ reason }): string => reason!);
  const remarks = [...reasons].map(([reason, some]): string => {
    const transports = some.map(({ entry }) => entry.transport).join(", ");
    return some.length === verdicts.length ? reason : `on ${transports}, ${reason}`;
  });
  return remarks.length === 0 ? status : `${status}: ${remarks.join("; ")}`;
}

function rowOf(verdicts: Verdict[]): string[] {
  const findings = verdicts.flatMap(({ report }) => report.fresh);
  const [{ metrics, valued }] = verdicts.map(({ entry }) => entry.result.extent).sort((a, b) =>
    b.valued - a.valued || b.metrics - a.metrics
  );
  const hasFigures = findings.length > 0 || verdicts.some(({ entry }): boolean => hasRun(entry));
  const share = metrics > 0 ? `${Math.floor(100 * valued / metrics)}%` : "-";
  const figures = [countCauses(findings, "error"), countCauses(findings, "warning"), metrics, share];
  return [
    verdicts[0].entry.agent.name,
    verdicts.map(({ entry }): string => entry.transport ?? "-").join(","),
    ...figures.map((figure): string => hasFigures ? String(figure) : "-"),
    statusText(verdicts),
  ].map(singleLine);
}

function printTable(agents: Verdict[][], out: Output): void {
  const [heading, ...lines] = tableLines([HEADINGS, ...agents.map(rowOf)], "llrrrrl");
  out.line(heading, "bold");
  lines.forEach((line: string, index: number): void =>
    out.line(line, STYLES[statusOfAgent(agents[index]) as "failed"])
  );
}

function countsByStatus(verdicts: Verdict[]): [Status, number][] {
  const statuses = byAgent(verdicts).map(statusOfAgent);
  return STATUSES.map((status): [Status, number] => [status, statuses.filter((each) => each === status).length]);
}

function oldCount(verdicts: Verdict[]): number {
  return verdicts.reduce((sum: number, { entry }): number => sum + entry.result.old, 0);
}

function summaryOf({ report, verdicts, hasBase, seconds, isComplete }: AuditResult): string {
  const counts = countsByStatus(verdicts).filter(([, count]): boolean => count > 0);
  const statuses = counts.map(([status, count]): string => `${count} ${status.replace("-", " ")}`).join(", ");
  const agents = `${plural(byAgent(verdicts).length, "agent")} (${statuses})`;
  const old = hasBase ? `; ${oldCount(verdicts)} also in the base` : "";
  const verb = isComplete ? "Audited" : "Stopped before the end of";
  return `${verb} ${agents} in ${seconds.toFixed(1)} s: ${countsText(report)}${old}`;
}

export function printAudit(result: AuditResult, out: Output): void {
  const agents = byAgent(result.verdicts);
  for (const verdicts of agents) printAgent(verdicts, out);
  printTable(agents, out);
  out.line();
  const { report } = result;
  printReport({ ...report, fresh: [], known: [...report.fresh, ...report.known] }, out);
  out.line(summaryOf(result), "bold");
}

function agentRecord({ entry, status, reason, report }: Verdict): Fields {
  const { agent: { name, operand }, transport = null, result: { extent, cases }, seconds } = entry;
  return {
    name,
    transport,
    status,
    reason,
    path: operand,
    errors: countCauses(report.fresh, "error"),
    warnings: countCauses(report.fresh, "warning"),
    metrics: extent.metrics,
    metricsWithValues: extent.valued,
    cases,
    notes: report.notes,
    untested: report.untested,
    seconds,
  };
}

export function auditFields({ report, verdicts, hasBase, seed, seconds }: AuditResult): Fields {
  const statuses = Object.fromEntries(countsByStatus(verdicts));
  const totals = { agents: byAgent(verdicts).length, statuses, inBase: hasBase ? oldCount(verdicts) : undefined };
  return { agents: verdicts.map(agentRecord), ...reportFields(report, totals), seed, seconds };
}

/** A suite for each agent and transport, with a case for each finding and one for the run. */
export function auditCases(verdicts: Verdict[]): TestCase[] {
  return verdicts.flatMap((verdict: Verdict): TestCase[] => {
    const { entry: { agent, failure, seconds }, reason, report } = verdict;
    const suite = `audit ${titleOf(verdict)}`;
    const skipped = failure === undefined ? reason ?? agent.omission : undefined;
    return [...findingCases(report, suite), { suite, name: "the agent is tested", seconds, failure, skipped }];
  });
}
