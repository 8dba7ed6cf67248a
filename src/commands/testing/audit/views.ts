// An audit as text, as JSON and as tests.
import { countCauses } from "../../../findings/findings.ts";
import { plural } from "../../../output/escape.ts";
import type { TestCase } from "../../../output/junit.ts";
import type { Output } from "../../../output/output.ts";
import type { Fields } from "../../command.ts";
import { countsText, findingCases, printReport, type Report, reportFields, ruleCases } from "../report.ts";
import { printDetails } from "./details.ts";
import { printTable } from "./table.ts";
import { byAgent, type Status, STATUSES, statusOfAgent, titleOf, type Verdict } from "./verdicts.ts";

export interface AuditResult {
  report: Report;
  verdicts: Verdict[];
  hasBase: boolean;
  seed: number;
  seconds: number;
  isComplete: boolean;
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
  printDetails(agents, out);
  printTable(agents, out);
  out.line();
  const { report } = result;
  printReport({ ...report, fresh: [], known: [...report.fresh, ...report.known] }, out);
  out.line(summaryOf(result), "bold");
}

function agentRecord({ entry, status, reason, report }: Verdict): Fields {
  const { agent: { name, operand }, transport = null, result: { extent, cases }, seconds } = entry;
  const { notes, untested } = reportFields(report, {});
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
    notes,
    untested,
    seconds,
  };
}

export function auditFields({ report, verdicts, hasBase, seed, seconds }: AuditResult): Fields {
  const statuses = Object.fromEntries(countsByStatus(verdicts));
  const totals = { agents: byAgent(verdicts).length, statuses, inBase: hasBase ? oldCount(verdicts) : undefined };
  return { agents: verdicts.map(agentRecord), ...reportFields(report, totals), seed, seconds };
}

/** A suite for each agent and transport, with a case for the run, for each finding and for each other rule. */
export function auditCases(verdicts: Verdict[]): TestCase[] {
  return verdicts.flatMap((verdict: Verdict): TestCase[] => {
    const { entry: { agent, failure, result, seconds }, reason, report } = verdict;
    const suite = `audit ${titleOf(verdict)}`;
    const skipped = failure === undefined ? reason ?? agent.omission : undefined;
    const run = { suite, name: "the agent is tested", seconds, failure, skipped };
    return [run, ...findingCases(report, suite), ...ruleCases(report, suite, result.ruleStates)];
  });
}
