import { checkAgent } from "../../check/check.ts";
import { Inspection } from "../../check/inspection.ts";
import { type AgentSource, Prober } from "../../check/prober.ts";
import type { Finding } from "../../check/rule.ts";
import { RULE_NAMES, unknownRuleProblem } from "../../check/rules/table.ts";
import { openAgent } from "../../connection/open.ts";
import type { Arguments } from "../../language/arguments.ts";
import { nameList } from "../../language/operands.ts";
import { plural, singleLine } from "../../output/escape.ts";
import type { TestCase } from "../../output/junit.ts";
import { COPY_LOG } from "../../probe/instrument.ts";
import type { Session } from "../../session/session.ts";
import type { Interception } from "../../session/supervisor.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";

const FOLDED_SUBJECTS = 5;
/** An agent that starts too slowly for pmcd is still worth checking. */
const START: Interception = { timeoutSeconds: 30, handshakeSeconds: 15, strayOutput(): void {} };

function sourceOf(session: Session): AgentSource {
  const { supervisor } = session;
  return {
    current: () => session.agent.require(),
    restart(): void {
      // The finding tells of the death.
      session.reporter.acknowledge(session.agent.connection?.death);
      supervisor.intercept(START, () => session.agent.restart());
    },
    watch: (timeoutSeconds, strayOutput, action) => supervisor.intercept({ timeoutSeconds, strayOutput }, action),
  };
}

function inspect(inspection: Inspection, subtrees: string[], session: Session): void {
  const { target } = session.agent.require();
  const { supervisor, names: { namespace } } = session;
  const canCopy = target.kind === "pipe" || target.kind === "dso" || target.kind === "demo";
  const openCopy = () =>
    supervisor.intercept({ ...START, isIsolated: true }, () => openAgent(target, supervisor, [COPY_LOG]).connection);
  try {
    checkAgent(inspection, { namespace, subtrees, openCopy: canCopy ? openCopy : undefined });
  } finally {
    session.agent.connection?.forgetProfile();
  }
}

function printFindings(findings: Finding[], { out }: Session): void {
  const groups = [...Map.groupBy(findings, ({ severity, rule }): string => `${severity} ${rule}`).values()];
  for (const [first, ...repeats] of groups.sort(([a], [b]): number => a.severity.localeCompare(b.severity))) {
    out.write(first.severity, first.severity === "error" ? "red" : "yellow");
    out.line(` [${first.rule}] ${singleLine(first.subject)}\n    ${first.message}`);
    if (repeats.length > 0) {
      const more = repeats.length > FOLDED_SUBJECTS ? ", ..." : "";
      out.line(
        `    ${repeats.length} more: ${
          repeats.slice(0, FOLDED_SUBJECTS).map(({ subject }) => singleLine(subject)).join(", ")
        }${more}`,
      );
    }
    out.line(
      ["    To reproduce:", ...first.reproduce.map((command: string): string => `        ${singleLine(command)}`)].join(
        "\n",
      ),
      "dim",
    );
  }
}

/** One case for each finding, and one for each rule without any. */
function testCases({ findings, surroundings }: Inspection, suite: string, isComplete: boolean): TestCase[] {
  return RULE_NAMES.flatMap((rule: string): TestCase[] => {
    const cases = findings.filter((finding) => finding.rule === rule).map(
      ({ severity, subject, message, reproduce }): TestCase => {
        const text = [message, "To reproduce:", ...reproduce].join("\n");
        return {
          suite,
          name: `${rule}: ${subject}`,
          seconds: 0,
          ...severity === "error" ? { failure: text } : { output: `warning: ${text}` },
        };
      },
    );
    const skipped = surroundings.skipped.has(rule)
      ? "skipped by name"
      : isComplete
      ? undefined
      : "the check did not finish";
    return cases.length > 0 ? cases : [{ suite, name: rule, seconds: 0, skipped }];
  });
}

function check(subtrees: string[], skipped: Set<string>, session: Session): Fields {
  const { name } = session.agent.require().info;
  const started = performance.now();
  const suite = `check ${name}`;
  const inspection: Inspection = new Inspection(new Prober(sourceOf(session), session.settings.timeoutSeconds), {
    openCommand: session.agent.opening!.command,
    skipped,
    progress: (subject: string): void =>
      session.audience.progress(`Checking ${singleLine(subject)} (${plural(inspection.findings.length, "finding")})`),
  });
  let isComplete = false;
  try {
    inspect(inspection, subtrees, session);
    isComplete = true;
  } catch (error) {
    session.reporter.fail(error);
  }
  const { findings, notes, inventory, listings } = inspection;
  const seconds = (performance.now() - started) / 1000;
  const errors = findings.filter(({ severity }): boolean => severity === "error").length;
  const warnings = findings.length - errors;
  const counts = `${plural(errors, "error")}, ${plural(warnings, "warning")}`;
  const extent = `${plural(inventory.metrics.length, "metric")} and ${plural(listings.size, "instance domain")}`;
  printFindings(findings, session);
  for (const note of notes) session.out.line(`note: ${note}`);
  session.out.line(
    `${isComplete ? "Checked" : "Stopped before the end of"} ${extent} in ${seconds.toFixed(1)} s: ${counts}`,
    "bold",
  );
  session.tests.add(testCases(inspection, suite, isComplete));
  if (errors > 0) session.tests.fail(`check found ${counts}`);
  return {
    findings,
    notes: [...notes],
    totals: { metrics: inventory.metrics.length, indoms: listings.size, errors, warnings },
    seconds,
  };
}

function readSkipped(args: Arguments, skipped: Set<string>): boolean {
  if (!args.option("skip")) return false;
  const names = args.rawWord().split(",");
  const problem = unknownRuleProblem(names);
  if (problem) args.fail(problem);
  for (const name of names) skipped.add(name);
  return true;
}

export const CHECK_COMMAND: Command = defineCommand({
  name: "check",
  isAdded: true,
  isTest: true,
  usage: ["check [ --skip rule,... ] [ name ... ]"],
  standsAlone: true,
  help: [
    "Exercises the whole agent, or the metrics at or below the names, and reports what breaks the PMDA contract, " +
    "with the commands that reproduce it. It never stores. It restarts an agent that dies or hangs, and starts " +
    "further copies of it to test the order of requests and to look for leaks.",
    "An error makes the exit status 3; a warning does not.",
  ],
  examples: ["check", "check --skip help-missing,memory-leak simple.time"],
  completion: ["--skip <rule>", "--skip|<metric> ..."],
  read(args, session) {
    const skipped = new Set(session.options.skip);
    return { skipped, names: nameList(args, (): boolean => readSkipped(args, skipped)) };
  },
  run: ({ names, skipped }, session) => check(names, skipped, session),
});
