// What an audit prints above its table: each agent's findings, and what was not tested.
import type { Untested } from "../../../harness/untested.ts";
import { plural, singleLine } from "../../../output/escape.ts";
import type { Output } from "../../../output/output.ts";
import { listText } from "../../../system/lists.ts";
import { printReport } from "../report.ts";
import { titleOf, type Verdict } from "./verdicts.ts";

const NAMED_AGENTS = 4;

/** A note, or a gap without its names. */
type Remark = string;

function remarkOf({ kind, reason, advice }: Untested): Remark {
  return `${kind} not tested: ${reason}. ${advice}`;
}

function remarksOf({ report: { notes, untested } }: Verdict): Remark[] {
  return [...notes, ...untested.map(remarkOf)];
}

/** Those that hold for several agents, with the names of those. */
function sharedRemarks(verdicts: Verdict[]): Map<Remark, string[]> {
  const agents = new Map<Remark, Set<string>>();
  for (const verdict of verdicts) {
    const { name } = verdict.entry.agent;
    for (const remark of remarksOf(verdict)) agents.set(remark, (agents.get(remark) ?? new Set<string>()).add(name));
  }
  return new Map(
    [...agents].filter(([, { size }]): boolean => size > 1).map(([remark, names]) => [remark, [...names]]),
  );
}

/** What an earlier transport has shown is left out, and so is what is said of several agents together. */
function printAgent(verdicts: Verdict[], shared: Remark[], out: Output): void {
  const causes = new Set<number>();
  const said = new Set(shared);
  for (const verdict of verdicts) {
    const { report } = verdict;
    const fresh = report.fresh.filter(({ cause }): boolean => !causes.has(cause));
    const notes = report.notes.filter((note: string): boolean => !said.has(note));
    const untested = report.untested.filter((gap: Untested): boolean => !said.has(remarkOf(gap)));
    if (fresh.length + notes.length + untested.length === 0) continue;
    out.line(`== ${singleLine(titleOf(verdict))}`, "bold");
    printReport({ ...report, fresh, notes, untested, written: undefined }, out);
    out.line();
    for (const { cause } of fresh) causes.add(cause);
    for (const remark of remarksOf(verdict)) said.add(remark);
  }
}

export function printDetails(agents: Verdict[][], out: Output): void {
  const tested = agents.map((verdicts) => verdicts.filter(({ status }): boolean => status !== "not-run"));
  const shared = sharedRemarks(tested.flat());
  for (const verdicts of tested) printAgent(verdicts, [...shared.keys()], out);
  if (shared.size === 0) return;
  out.line("== Several agents", "bold");
  for (const [remark, names] of shared) {
    out.line(singleLine(`${plural(names.length, "agent")} (${listText(names, NAMED_AGENTS)}): ${remark}`));
  }
  out.line();
}
