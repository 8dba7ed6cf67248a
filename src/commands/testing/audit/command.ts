import { Audit } from "../../../audit/audit.ts";
import { type Entry, findingsOf } from "../../../audit/entry.ts";
import type { FedInput } from "../../../audit/messages.ts";
import { planAudit } from "../../../audit/plan.ts";
import { SETTINGS_FILE } from "../../../audit/settings.ts";
import { Arguments } from "../../../language/arguments.ts";
import { plural, singleLine } from "../../../output/escape.ts";
import { confinementNotes } from "../../../sandbox/sandbox.ts";
import { CommandError } from "../../../session/errors.ts";
import type { Session } from "../../../session/session.ts";
import { type Command, defineCommand } from "../../command.ts";
import { readFeedChange } from "../../inputs/read_feed.ts";
import { Baseline, countsText, hasFailed } from "../report.ts";
import { type AgentFindings, SarifOutput } from "../sarif.ts";
import { type AuditOperands, CHECK_SECONDS, FUZZ_SECONDS, readAudit } from "./operands.ts";
import { hasRun, type Verdict, verdictOf, wasLookedFor } from "./verdicts.ts";
import { auditCases, auditFields, type AuditResult, printAudit } from "./views.ts";

/** Some CI systems end a job that has printed nothing for a while. */
const SIGN_OF_LIFE_MS = 60_000;

function loadFeed(operands: string): FedInput {
  const change = readFeedChange(new Arguments(operands));
  if (change.kind !== "add") throw new CommandError("it is not a file or a folder");
  return { answers: change.feed.load(), commands: [change.feed.command] };
}

function progressText({ entries, activities }: Audit): string {
  const wanted = entries.filter(({ agent }): boolean => !agent.omission);
  const count = (some: Entry[]): number => new Set(some.map(({ agent }) => agent)).size;
  const done = count(wanted) - count(wanted.filter(({ isDone }): boolean => !isDone));
  return singleLine(`Audited ${done} of ${plural(count(wanted), "agent")}; ${activities.join(", ")}`);
}

function progressShower({ audience, out }: Session): (run: Audit) => void {
  let spokeAt = performance.now();
  return (run: Audit): void => {
    audience.progress((): string => progressText(run));
    if (Deno.stderr.isTerminal() || out.isJson || performance.now() - spokeAt < SIGN_OF_LIFE_MS) return;
    spokeAt = performance.now();
    out.errorLine(progressText(run));
  };
}

/** What makes an audit fail though it has found no error. */
function shortfallOf(entries: readonly Entry[]): string | undefined {
  const broken = entries.find(({ failure }): boolean => failure !== undefined);
  if (broken) return `the audit of ${broken.agent.name} broke off: ${broken.failure}`;
  const hasNothingToTest = entries.every(({ agent }) => agent.omission) && entries.some(({ agent }) => agent.base);
  const tested = entries.filter(hasRun);
  if (hasNothingToTest || tested.some(({ result }): boolean => result.unfinished === undefined)) return undefined;
  return tested.length > 0 ? "no agent was tested to the end" : "no agent could be run, so nothing was tested";
}

/** An agent that has been removed has no place in the tree. */
function agentFindingsOf({ entry: { agent, file, namespaceFile }, report }: Verdict): AgentFindings {
  const findings = agent.omission === "removed" ? [] : report.fresh;
  return { findings, name: agent.name, file: file ?? agent.operand, namespaceFile };
}

function audit(operands: AuditOperands, session: Session): AuditResult {
  const { folders, base, settingsFile, skips, jobs, budget } = operands;
  const { audience, reporter, tests } = session;
  const started = performance.now();
  const baseline = new Baseline(operands.baseline);
  const sarif = new SarifOutput(operands.sarif, session);
  const progress = (text: string): void => audience.progress(singleLine(text));
  const plan = planAudit({ folders, base, settingsFile, loadFeed, progress });
  const showProgress = progressShower(session);
  const run: Audit = new Audit(plan, { budget, jobs, skips, recorded: baseline.recorded }, () => showProgress(run));
  let isComplete = false;
  try {
    run.run();
    isComplete = true;
  } catch (error) {
    reporter.fail(error);
  }
  const { entries } = run;
  const notes = confinementNotes().length > 0 ? [...confinementNotes(), "So no store was tried."] : [];
  const outcome = { findings: findingsOf(entries), notes, untested: [] };
  let report = baseline.report(outcome, (key): boolean => base === undefined && wasLookedFor(key, entries, skips));
  const shortfall = isComplete ? shortfallOf(entries) : undefined;
  try {
    if (isComplete && shortfall === undefined) report = baseline.record(report);
  } catch (error) {
    reporter.fail(error);
  }
  const verdicts = entries.map((entry: Entry) => verdictOf(entry, report));
  tests.add(auditCases(verdicts));
  sarif.add(verdicts.map(agentFindingsOf), isComplete && shortfall === undefined, plan.root);
  if (shortfall !== undefined) {
    tests.add([{ suite: "audit", name: "the whole audit", seconds: 0, failure: shortfall }]);
    reporter.fail(new CommandError(`Error: ${singleLine(shortfall)}`, "stderr"));
    tests.fail(shortfall);
  }
  if (hasFailed(report)) tests.fail(`audit found ${countsText(report)}`);
  const seconds = (performance.now() - started) / 1000;
  return { report, verdicts, hasBase: base !== undefined, seed: budget.seed, seconds, isComplete };
}

export const AUDIT_COMMAND: Command = defineCommand({
  name: "audit",
  isAdded: true,
  isTest: true,
  summary: "Test every agent of a source tree, or what a change did to them",
  usage: [
    "audit [ --base folder ] [ --seconds number ] [ --cases number ] [ --seed number ] [ --sarif file ] [ folder ... ]",
    "audit [ --skip rule[:subtree],... ] [ --baseline file ] [ --write-baseline file ] [ folder ... ]",
    "audit [ --jobs number ] [ --limit seconds ] [ --settings file ] [ folder ... ]",
  ],
  standsAlone: true,
  help: [
    "Finds every agent at or below the folders, or without any, those of the installation. Each gets `check` and a " +
    "short `fuzz` on each transport that it has, with stores where its copies are fully confined. It ends with a " +
    "table of the agents: their findings, the share of their metrics that gave values, or why they could not be run.",
    "`--base` names the built tree from before a change. Agents whose files and libraries are the same are skipped, " +
    "the others are compared with their base, and a finding is reported only if the base does not show it too.",
    `\`--seconds\` is the fuzzing time for each agent. By default it grows with the agent's sources: ` +
    `${FUZZ_SECONDS.usual.join(" to ")}, or ${FUZZ_SECONDS.withBase.join(" to ")} with a base. ` +
    `With \`--cases\` in its place, each run tries the same ones. One \`check\` may take ${CHECK_SECONDS} s, or the \`--limit\`. Arguments, sample input and skips for each agent ` +
    `are read from ${SETTINGS_FILE}, if the tree has one. Ctrl-C ends it with the report so far.`,
    "An error makes the exit status 3, and so does an audit that could run no agent. Skips and baselines are those " +
    "of `check`, with one baseline for the whole tree.",
  ],
  examples: ["audit src/pmdas", "audit --base ../before --sarif findings.sarif .", "audit --baseline known.json ."],
  completion: [
    "--skip <rule>",
    "--base|--baseline|--write-baseline|--sarif|--settings <path>",
    "--base|--seconds|--cases|--seed|--sarif|--skip|--baseline|--write-baseline|--jobs|--limit|--settings|<path> ...",
  ],
  read: readAudit,
  run: audit,
  plain: (result, { out }): void => printAudit(result, out),
  json: auditFields,
});
