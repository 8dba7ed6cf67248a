import { type Finding, type FindingKey, keyOf } from "../../findings/finding.ts";
import type { RunEvent } from "../../findings/outcome.ts";
import { Selection } from "../../findings/selection.ts";
import type { Coverage } from "../../fuzz/coverage.ts";
import { Fuzz } from "../../fuzz/fuzz.ts";
import { plural } from "../../output/escape.ts";
import type { TestCase } from "../../output/junit.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { isInterrupt } from "../../system/signals.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { probedLaunchSpec, requireIntendedAgent, surveyOptionsFor } from "../shared/launch.ts";
import { printCause } from "../testing/finding_text.ts";
import {
  Baseline,
  countsText,
  findingCases,
  hasFailed,
  printReport,
  type Report,
  reportFields,
  suiteName,
} from "../testing/report.ts";
import { SarifOutput } from "../testing/sarif.ts";
import { DEFAULT_SECONDS, type FuzzOperands, readFuzz } from "./read_fuzz.ts";

interface FuzzResult {
  report: Report;
  coverage: Coverage;
  /** The causes that a terminal has shown already. */
  shown: Set<number>;
  seed: number;
  jobs: number;
  seconds: number;
  isComplete: boolean;
}

function extentText({ cases, reached, sources }: Coverage): string {
  return `${plural(cases, "case")} on ${reached.length} of ${plural(sources.length, "source")}`;
}

/** One for each source without a finding, and one for the sequences of requests. */
function coverageCases({ report: { fresh, known }, coverage }: FuzzResult, suite: string): TestCase[] {
  const blamed = new Set([...fresh, ...known].map(({ subject }): string => subject));
  const parts = [...coverage.sources, { name: "sequences of requests", delivered: coverage.sequences }];
  return parts.filter(({ name }): boolean => !blamed.has(name))
    .map(({ name, delivered }): TestCase => ({
      suite,
      name,
      seconds: 0,
      skipped: delivered ? undefined : "not reached",
    }));
}

function fuzz({ subtrees, baseline: files, sarif: sarifFile, ...options }: FuzzOperands, session: Session): FuzzResult {
  const { audience, names: { namespace }, out, reporter, tests } = session;
  const started = performance.now();
  const elapsed = (): number => (performance.now() - started) / 1000;
  requireIntendedAgent(session);
  const confinement = session.takeConfinementNotes();
  const spec = probedLaunchSpec(session);
  const baseline = new Baseline(files);
  const sarif = new SarifOutput(sarifFile, session);
  const selection = new Selection(options.skips);
  const shown = new Set<number>();
  const showProgress = (subject: string): void => {
    if (subject !== "") return surveyOptionsFor(session, subtrees).progress(subject);
    const time = `${Math.floor(elapsed())}${Number.isFinite(options.seconds) ? ` of ${options.seconds}` : ""} s`;
    audience.progress(() => `Fuzzing, ${time}: ${extentText(run.coverage)}, ${plural(shown.size, "finding")}`);
  };
  const showFinding = (finding: Finding): void => {
    if (!out.isTerminal || out.isJson || baseline.recorded.some((key): boolean => keyOf(key) === keyOf(finding))) {
      return;
    }
    shown.add(finding.cause);
    printCause([finding], out);
    out.flush();
  };
  const show = (event: RunEvent): void =>
    event.kind === "finding" ? showFinding(event.finding) : showProgress(event.subject);
  const run: Fuzz = new Fuzz(spec, { ...options, namespace, subtrees, recorded: baseline.recorded }, show);
  let isComplete = false;
  try {
    run.run();
    isComplete = true;
  } catch (error) {
    if (run.coverage.cases === 0 && run.outcome.findings.length === 0 && !isInterrupt(error)) throw error;
    reporter.fail(error);
  }
  const { coverage } = run;
  const wasLookedFor = ({ rule, subject, request }: FindingKey): boolean =>
    request.startsWith("fuzz") && selection.includes(rule, subject) && subtrees.length === 0 &&
    coverage.sources.some(({ name, isComplete }): boolean => name === subject && isComplete);
  const report = baseline.report(run.outcome, wasLookedFor);
  report.notes.push(...confinement);
  const result = { report, coverage, shown, seed: options.seed, jobs: options.jobs, seconds: elapsed(), isComplete };
  try {
    if (isComplete) result.report = baseline.record(report);
  } catch (error) {
    reporter.fail(error);
  }
  const suite = suiteName("fuzz", session);
  tests.add([...findingCases(result.report, suite), ...coverageCases(result, suite)]);
  sarif.addOfOpenAgent(result.report.fresh, isComplete);
  if (hasFailed(result.report)) tests.fail(`fuzz found ${countsText(result.report)}`);
  else if (isComplete && coverage.cases === 0) {
    reporter.fail(new CommandError("Error: fuzz ran no case; give it more time"));
  }
  return result;
}

function printFuzz({ report, coverage, shown, seed, seconds, isComplete }: FuzzResult, { out }: Session): void {
  const fresh = report.fresh.filter(({ cause }): boolean => !shown.has(cause));
  printReport(
    { ...report, fresh, known: [...report.known, ...report.fresh.filter(({ cause }) => shown.has(cause))] },
    out,
  );
  const verb = isComplete ? "Ran" : "Stopped after";
  out.line(
    `${verb} ${extentText(coverage)} in ${seconds.toFixed(1)} s, with seed ${seed}: ${countsText(report)}`,
    "bold",
  );
}

function fuzzFields({ report, coverage, seed, jobs, seconds }: FuzzResult): Fields {
  const { cases, sequences, sources, reached, notReached, midRun } = coverage;
  const casesPerSecond = midRun.cases > 0 ? Math.round(midRun.cases / midRun.seconds) : undefined;
  const totals = { cases, sequences, sources: sources.length, sourcesReached: reached.length, casesPerSecond };
  return {
    ...reportFields(report, totals),
    sources,
    notReached: notReached.map(({ name }) => name),
    seed,
    jobs,
    seconds,
  };
}

export const FUZZ_COMMAND: Command = defineCommand({
  name: "fuzz",
  isAdded: true,
  isTest: true,
  summary: "Find the input and the requests that break the agent",
  usage: [
    "fuzz [ --seconds number ] [ --cases number ] [ --seed number ] [ --store ] [ --sarif file ] [ name ... ]",
    "fuzz [ --jobs number ] [ --skip rule[:subject],... ] [ --baseline file ] [ --write-baseline file ] [ name ... ]",
  ],
  standsAlone: true,
  help: [
    "Gives copies of the agent damaged forms of what it reads, one source at a time, at their start and in mid-run, " +
    "and sends them random sequences of legal requests. With names, it keeps to those metrics and their sources. No " +
    "real file is changed, but the copies run with your rights, and act on what they read.",
    "Crashes, hangs, memory errors, tracebacks, leaks and replies that break a rule of `check` are findings, and make " +
    "the exit status 3. Each is shrunk, and comes with the commands that reproduce it. An error code, no values or a " +
    "clean refusal to start is a right answer.",
    `It runs for ${DEFAULT_SECONDS} s, or for so many \`--seconds\` or \`--cases\`, with one job for each processor. A ` +
    "seed gives the same cases. It stores only with `--store`. Skips and baselines are those of `check`; the subject of " +
    "a skip may be a source. Ctrl-C ends it with the report so far.",
  ],
  examples: ["fuzz", "fuzz --seconds 10 network.interface", "fuzz --cases 5000 --seed 1 --baseline known.json"],
  completion: [
    "--skip <rule>",
    "--baseline|--write-baseline|--sarif <path>",
    "--seconds|--cases|--seed|--store|--jobs|--skip|--baseline|--write-baseline|--sarif|<metric> ...",
  ],
  read: readFuzz,
  run: fuzz,
  plain: printFuzz,
  json: fuzzFields,
});
