// What an audit knows of one agent on one transport, and of all of them together.
import { type Finding, keyOf } from "../findings/finding.ts";
import { Findings } from "../findings/findings.ts";
import { Selection } from "../findings/selection.ts";
import { commandWord } from "../language/quoting.ts";
import { RULES } from "../rules/table.ts";
import { emptyResult, type JobResult } from "./messages.ts";
import type { PlannedAgent } from "./plan.ts";

export interface Entry {
  agent: PlannedAgent;
  /** An index into the agent's targets. */
  target: number;
  /** These three are known once the agent has been described. */
  transport?: string;
  file?: string;
  namespaceFile?: string;
  result: JobResult;
  /** Whether its worker came to its end, or needs none. */
  isDone: boolean;
  /** What ended its worker, which is no fault of the agent's. */
  failure?: string;
  seconds: number;
}

export interface AuditFinding extends Finding {
  agent: string;
  transport: string | undefined;
}

/** A warning, since a change that deletes an agent means to. */
function removalOf({ name, operand }: PlannedAgent, skips: string[]): Finding[] {
  const findings = new Findings(new Selection(skips), RULES);
  const breach = { rule: "metric-removed", subject: name, request: "open", seen: "the whole agent has gone" };
  findings.add({ ...breach, severity: "warning", reproduce: [`open agent ${commandWord(operand)}`] });
  return findings.all;
}

export function firstEntryOf(agent: PlannedAgent, skips: string[]): Entry {
  const findings = agent.omission === "removed" ? removalOf(agent, skips) : [];
  return { agent, target: 0, result: { ...emptyResult(), findings }, isDone: agent.omission !== undefined, seconds: 0 };
}

/** What makes findings of one agent one fault, on any transport and whichever of `check` and `fuzz` met it. */
function marksOf(finding: Finding): string[] {
  const { rule, subject, where } = finding;
  return [keyOf(finding), where ? `${rule} at ${where.split(" < ")[0]}` : `${rule} of ${subject}`];
}

/** With causes that are numbered through the whole audit. */
export function findingsOf(entries: readonly Entry[]): AuditFinding[] {
  const causes = new Map<string, number>();
  let count = 0;
  return entries.flatMap(({ agent: { name }, transport, result }): AuditFinding[] =>
    [...Map.groupBy(result.findings, ({ cause }): number => cause).values()].flatMap((group): AuditFinding[] => {
      const marks = group.flatMap(marksOf).map((mark: string): string => `${name} ${mark}`);
      const cause = marks.map((mark: string) => causes.get(mark)).find(Boolean) ?? ++count;
      for (const mark of marks) causes.set(mark, cause);
      return group.map((finding: Finding): AuditFinding => ({ ...finding, cause, agent: name, transport }));
    })
  );
}
