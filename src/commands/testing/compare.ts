import { PortablePaths } from "../../audit/portable_paths.ts";
import { isWithin } from "../../codec/identifiers.ts";
import { compare, type Compared, DEFAULT_SECONDS } from "../../compare/compare.ts";
import type { ComparedBuild } from "../../compare/pair.ts";
import { fileOf } from "../../connection/discovery/configured_agent.ts";
import type { AgentTarget, RunnableAgent } from "../../connection/discovery/description.ts";
import { describeAgent } from "../../connection/discovery/discover.ts";
import { stalenessWarning } from "../../connection/discovery/freshness.ts";
import { openCommandFor } from "../../connection/open_command.ts";
import type { FindingKey } from "../../findings/finding.ts";
import { Selection } from "../../findings/selection.ts";
import type { LaunchSpec } from "../../harness/launch_spec.ts";
import { requireStartable } from "../../harness/probe_entry.ts";
import { Arguments } from "../../language/arguments.ts";
import { inRange, nameList } from "../../language/operands.ts";
import { commandWord } from "../../language/quoting.ts";
import { plural, singleLine } from "../../output/escape.ts";
import { Namespace } from "../../pmns/namespace.ts";
import { Sandbox } from "../../sandbox/sandbox.ts";
import type { Opening } from "../../session/current_agent.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { folderOf } from "../../system/files.ts";
import { realPathOf } from "../../system/paths.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { probedLaunchSpec, requireIntendedAgent } from "../shared/launch.ts";
import {
  Baseline,
  type BaselineFiles,
  countsText,
  findingCases,
  hasFailed,
  printReport,
  type Report,
  reportFields,
  ruleCases,
  suiteName,
  takeBaselineOption,
  takeRules,
} from "./report.ts";
import { SarifOutput, takeSarifOption } from "./sarif.ts";

const MOST_SECONDS = 86400;

interface CompareOperands {
  /** The old build. */
  agent: string;
  subtrees: string[];
  skips: string[];
  seconds: number;
  sarif?: string;
  baseline: BaselineFiles;
}

interface CompareResult {
  report: Report;
  extent: Compared["extent"];
  seconds: number;
}

function readCompare(args: Arguments, { options }: Session): CompareOperands {
  const operands: CompareOperands = {
    agent: "",
    subtrees: [],
    skips: [...options.skip],
    seconds: DEFAULT_SECONDS,
    baseline: {},
  };
  const takeOption = (): boolean => {
    if (!args.option("seconds")) {
      return takeRules(args, "skip", operands.skips) || takeBaselineOption(args, operands.baseline) ||
        takeSarifOption(args, operands);
    }
    operands.seconds = inRange(args, "Seconds", Number(args.require("number")), 1, MOST_SECONDS);
    return true;
  };
  while (takeOption());
  operands.agent = args.rawWord();
  operands.subtrees = nameList(args, takeOption);
  return operands;
}

/** Those that the user gave the open agent. */
function argumentsOf({ agent, target }: Opening): string[] {
  if (agent === undefined) {
    return target.kind === "pipe" ? target.command.slice(target.command.indexOf(fileOf(target)!) + 1) : [];
  }
  const args = new Arguments(agent);
  const words: string[] = [];
  while (!args.atEnd()) words.push(args.rawWord());
  return words.slice(1);
}

/** A script that is asked for its names is confined, as its copies are. */
function describeOld(words: string[]): RunnableAgent {
  const sandbox = new Sandbox();
  try {
    const agent = describeAgent(words, { instruments: () => [sandbox.instrument()] });
    if ("problem" in agent) throw new CommandError(`Error: the old build cannot be run: ${agent.problem}`);
    return agent;
  } finally {
    sandbox.close();
  }
}

function portableFor(agent: RunnableAgent, target: AgentTarget): ComparedBuild["portable"] {
  const given = fileOf(target)!;
  const file = realPathOf(given);
  const paths = new PortablePaths({ ...agent, folder: folderOf(file) }, target);
  const named = `$PCP_PMDAS_DIR/${agent.name}/pmda`;
  return (text: string): string =>
    text.includes("/") ? paths.inText(text.replaceAll(file, () => named).replaceAll(given, () => named)) : text;
}

/** Opened as the new one is, if it can be. */
function oldBuild(words: string[], agent: RunnableAgent, spec: LaunchSpec, session: Session): ComparedBuild {
  const target = agent.targets.find(({ kind }): boolean => kind === spec.target.kind) ?? agent.targets[0];
  requireStartable(target);
  const staleness = stalenessWarning(target);
  if (staleness) session.reporter.warn(staleness);
  const isUsual = target === agent.targets[0] && !target.agentOperands;
  const open = isUsual ? `open agent ${words.map(commandWord).join(" ")}` : openCommandFor(target);
  const hasNames = agent.names.length > 0 || agent.mustAskForNames;
  return {
    spec: { ...spec, target, domain: agent.domain ?? spec.domain, commands: { ...spec.commands, open } },
    namespace: hasNames ? new Namespace().with(agent.names) : session.names.namespace,
    portable: portableFor(agent, target),
  };
}

function run(operands: CompareOperands, session: Session): CompareResult {
  const { agent: operand, subtrees, seconds } = operands;
  const started = performance.now();
  const words = [operand, ...argumentsOf(requireIntendedAgent(session))];
  const spec = probedLaunchSpec(session);
  const baseline = new Baseline(operands.baseline);
  const sarif = new SarifOutput(operands.sarif, session);
  const selection = new Selection(operands.skips);
  const agent = describeOld(words);
  const builds = {
    old: oldBuild(words, agent, spec, session),
    new: { spec, namespace: session.names.namespace, portable: portableFor(agent, spec.target as AgentTarget) },
  };
  const compared = compare(builds, { subtrees, selection, seconds, operand }, (event): void => {
    if (event.kind === "progress") session.audience.progress(() => `Comparing ${singleLine(event.subject)}`);
  });
  const { ruleStates: states } = compared;
  const wasLookedFor = ({ rule, subject }: FindingKey): boolean =>
    states.has(rule) && !states.get(rule) && selection.includes(rule, subject) &&
    (subtrees.length === 0 || subtrees.some((top: string): boolean => isWithin(subject, top)));
  const report = baseline.record(baseline.report(compared, wasLookedFor));
  const suite = suiteName("compare", session);
  session.tests.add([...findingCases(report, suite), ...ruleCases(report, suite, states)]);
  sarif.addOfOpenAgent(report.fresh, true);
  if (hasFailed(report)) session.tests.fail(`compare found ${countsText(report)}`);
  else if (compared.extent.metrics === 0 && subtrees.length === 0) {
    session.reporter.fail(new CommandError("Error: the old build describes no metric, so nothing was compared"));
  }
  return { report, extent: compared.extent, seconds: (performance.now() - started) / 1000 };
}

function print({ report, extent: { metrics, valued, inputs }, seconds }: CompareResult, { out }: Session): void {
  const extent = `${plural(metrics, "metric")} (${valued} with values) on ${plural(inputs, "input")}`;
  printReport(report, out);
  out.line(`Compared ${extent} in ${seconds.toFixed(1)} s: ${countsText(report)}`, "bold");
}

export const COMPARE_COMMAND: Command = defineCommand({
  name: "compare",
  isAdded: true,
  isTest: true,
  usage: [
    "compare old [ --skip rule[:subtree],... ] [ --seconds number ] [ name ... ]",
    "compare old [ --sarif file ] [ --baseline file ] [ --write-baseline file ] [ name ... ]",
  ],
  summary: "Find what the open agent has lost or changed since an old build",
  help: [
    "The open agent is the new build. The old one is a name, a folder or a file, as for `open agent`, and gets the same " +
    "arguments. Copies of both run on one frozen input, and then on variations of it.",
    "It reports the metrics, descriptors, instances, labels and values, of all or at or below the names, that were lost " +
    "or changed, and which field a value now follows. What was added, or differs between two runs of one build, is left out.",
    `After ${DEFAULT_SECONDS} seconds, or as \`--seconds\` says, it leaves out the later variations. The other options and the exit ` +
    "status are those of `check`.",
  ],
  examples: ["compare ../main/src/pmdas/linux", "compare linux --skip label-changed disk.dev"],
  completion: [
    "<agent>",
    "<agent> --skip <rule>",
    "<agent> --baseline|--write-baseline|--sarif <path>",
    "<agent> --skip|--seconds|--baseline|--write-baseline|--sarif|<metric> ...",
  ],
  read: readCompare,
  run,
  plain: print,
  json: ({ report, extent: { metrics, valued, inputs }, seconds }): Fields => ({
    ...reportFields(report, { metrics, metricsWithValues: valued, inputs }),
    seconds,
  }),
});
