import type { Extent } from "../../check/account.ts";
import { Check } from "../../check/check.ts";
import { readContracts } from "../../check/snapshot_file.ts";
import { isWithin } from "../../codec/identifiers.ts";
import type { FindingKey } from "../../findings/finding.ts";
import type { RunEvent } from "../../findings/outcome.ts";
import { Selection } from "../../findings/selection.ts";
import type { Arguments } from "../../language/arguments.ts";
import { nameList } from "../../language/operands.ts";
import { plural, singleLine } from "../../output/escape.ts";
import type { Opening } from "../../session/current_agent.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { statOf } from "../../system/files.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { launchSpecOf, requireIntendedAgent } from "../shared/launch.ts";
import { OpenAgentRuns } from "./open_agent_runs.ts";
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

interface CheckOperands {
  subtrees: string[];
  skips: string[];
  only: string[];
  against?: string;
  triesStores?: boolean;
  sarif?: string;
  baseline: BaselineFiles;
}

interface CheckResult {
  report: Report;
  extent: Extent;
  seconds: number;
  isComplete: boolean;
}

/** A DSO that died in its init function is not open, and is checked by its copies alone. */
function failedDsoIn({ agent }: Session): Opening | undefined {
  const opening = agent.failedOpen?.opening;
  return opening?.target.kind === "dso" && statOf(opening.target.path) ? opening : undefined;
}

function check(operands: CheckOperands, session: Session): CheckResult {
  const { subtrees, skips, only, against, baseline: files } = operands;
  const started = performance.now();
  const failedDso = failedDsoIn(session);
  const spec = launchSpecOf(session, failedDso ?? requireIntendedAgent(session));
  const suite = suiteName("check", session);
  const released = against === undefined ? undefined : readContracts(against);
  const baseline = new Baseline(files);
  const sarif = new SarifOutput(operands.sarif, session);
  const selection = new Selection(skips, only);
  let count = 0;
  const show = (event: RunEvent): void => {
    if (event.kind === "finding") count++;
    else if (event.subject === "") session.showNews();
    else session.audience.progress(() => `Checking ${singleLine(event.subject)} (${plural(count, "finding")})`);
  };
  using openAgent = failedDso ? undefined : new OpenAgentRuns(session);
  const isWatched = session.recording.path !== undefined || session.settings.debugOptions.includes("pdu");
  const options = { namespace: session.names.namespace, subtrees, selection, released, openAgent, isWatched };
  const run = new Check(spec, { ...options, triesStores: operands.triesStores }, show);
  let isComplete = false;
  try {
    run.run();
    isComplete = true;
  } catch (error) {
    session.reporter.fail(error);
  }
  const states = run.account.ruleStates;
  for (const [rule, reason] of isComplete ? [] : states) states.set(rule, reason ?? "the check did not finish");
  const isCovered = (name: string): boolean => subtrees.length === 0 || subtrees.some((top) => isWithin(name, top));
  const wasLookedFor = ({ rule, subject, request }: FindingKey): boolean =>
    !request.startsWith("fuzz") && states.has(rule) && !states.get(rule) && selection.includes(rule, subject) &&
    selection.namesFor(subject).every(isCovered);
  const compared = baseline.report(run.account.outcome, wasLookedFor);
  if (spec.target.kind === "pipe" || spec.target.kind === "dso") compared.notes.push(...session.takeConfinementNotes());
  const result = {
    report: compared,
    extent: run.account.extent,
    seconds: (performance.now() - started) / 1000,
    isComplete,
  };
  try {
    if (isComplete) result.report = baseline.record(compared);
  } catch (error) {
    session.reporter.fail(error);
  }
  session.tests.add([...findingCases(result.report, suite), ...ruleCases(result.report, suite, states)]);
  sarif.addOfOpenAgent(result.report.fresh, isComplete);
  if (hasFailed(result.report)) session.tests.fail(`check found ${countsText(result.report)}`);
  else if (isComplete && run.account.emptiness) {
    session.reporter.fail(new CommandError(`Error: ${run.account.emptiness}`));
  }
  return result;
}

function printCheck(
  { report, extent: { metrics, valued, indoms }, seconds, isComplete }: CheckResult,
  { out }: Session,
): void {
  const extent = `${plural(metrics, "metric")} (${valued} with values) and ${plural(indoms, "instance domain")}`;
  printReport(report, out);
  const verb = isComplete ? "Checked" : "Stopped before the end of";
  out.line(`${verb} ${extent} in ${seconds.toFixed(1)} s: ${countsText(report)}`, "bold");
}

function readCheck(args: Arguments, { options }: Session): CheckOperands {
  const operands: CheckOperands = { subtrees: [], skips: [...options.skip], only: [], baseline: {} };
  operands.subtrees = nameList(args, (): boolean => {
    if (args.option("store")) return operands.triesStores = true;
    if (!args.option("against")) {
      return takeRules(args, "skip", operands.skips) || takeRules(args, "only", operands.only) ||
        takeBaselineOption(args, operands.baseline) || takeSarifOption(args, operands);
    }
    operands.against = args.rawWord();
    return true;
  });
  return operands;
}

export const CHECK_COMMAND: Command = defineCommand({
  name: "check",
  isAdded: true,
  isTest: true,
  usage: [
    "check [ --skip rule[:subtree],... ] [ --only rule,... ] [ --store ] [ --sarif file ] [ name ... ]",
    "check [ --against snapshot ] [ --baseline file ] [ --write-baseline file ] [ name ... ]",
  ],
  standsAlone: true,
  summary: "Find the agent's bugs, and changes that break its users",
  help: [
    "Exercises the whole agent, or the metrics at or below the names, as pmcd would, and reports what breaks the PMDA " +
    "contract, with the commands that reproduce it. It stores only with `--store`, and then only into confined copies. " +
    "Most of the work is done on copies of the agent, " +
    "which run with a probe that sees memory errors and leaks.",
    "`--against` adds what has changed for the worse since a `snapshot`. `--write-baseline` records the findings, and " +
    "`--baseline` then leaves those out. `help RULE` explains a rule.",
    "An error makes the exit status 3; a warning does not, nor does an error that is being recorded.",
  ],
  examples: [
    "check",
    "check --skip help-missing,memory-leak:simple.now simple",
    "check --against release.json --baseline known.json",
  ],
  completion: [
    "--skip|--only <rule>",
    "--against|--baseline|--write-baseline|--sarif <path>",
    "--skip|--only|--against|--baseline|--write-baseline|--sarif|--store|<metric> ...",
  ],
  read: readCheck,
  run: check,
  plain: printCheck,
  json: ({ report, extent: { metrics, valued, indoms }, seconds }): Fields => ({
    ...reportFields(report, { metrics, metricsWithValues: valued, indoms }),
    seconds,
  }),
});
