// The table with which an audit ends: a row for each agent.
import { countCauses } from "../../../findings/findings.ts";
import { tableLines } from "../../../output/charts.ts";
import { singleLine } from "../../../output/escape.ts";
import type { Output } from "../../../output/output.ts";
import { hasRun, statusOfAgent, type Verdict } from "./verdicts.ts";

const HEADINGS = ["Agent", "Transports", "Errors", "Warnings", "Metrics", "Tested", "Status"];
const STYLES = { "failed": "red", "unfinished": "yellow", "not-run": "dim" } as const;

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

export function printTable(agents: Verdict[][], out: Output): void {
  const [heading, ...lines] = tableLines([HEADINGS, ...agents.map(rowOf)], "llrrrrl");
  out.line(heading, "bold");
  lines.forEach((line: string, index: number): void =>
    out.line(line, STYLES[statusOfAgent(agents[index]) as "failed"])
  );
}
