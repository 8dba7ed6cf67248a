import { AgentError } from "../../agent/agent.ts";
import { formatError } from "../../codec/format.ts";
import { isWithin } from "../../codec/identifiers.ts";
import { type Metric, takeInventory } from "../../connection/inventory.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange, nameList } from "../../language/operands.ts";
import { formatDuration, histogram, histogramBars, tableLines } from "../../output/charts.ts";
import { plural } from "../../output/escape.ts";
import type { Output } from "../../output/output.ts";
import type { Session } from "../../session/session.ts";
import { throwIfSignalled } from "../../system/signals.ts";
import { PMCD_REPLY_SECONDS } from "../../transports/channel.ts";
import { AgentFailure } from "../../transports/failure.ts";
import { type Command, defineCommand } from "../command.ts";

const DEFAULT_SAMPLES = 100;
const MAX_SAMPLES = 1e6;
/** By default a row stops after this long, or its share of the whole, once it has its fewest samples. */
const BUDGET_SECONDS = { row: 1, whole: 10 };
const FEWEST_SAMPLES = 3;
const NEAR_TIMEOUT_SECONDS = PMCD_REPLY_SECONDS / 2;
const HISTOGRAM_BINS = 8;
const ROWS_ON_A_SCREEN = 25;

interface Subject {
  name: string;
  pmids: number[];
}

interface Row {
  name: string;
  metrics: number;
  samples: number;
  /** In seconds. */
  median: number;
  p99: number;
  max: number;
  values: number;
  bytes: number;
  histogram: number[];
  nearTimeout: boolean;
  error?: string;
}

interface BenchPlan {
  names: string[];
  count?: number;
}

interface BenchResult {
  rows: Row[];
}

function subjectsFor(names: string[], metrics: Metric[]): Subject[] {
  const subtrees = names.filter((name: string): boolean =>
    !metrics.some((metric: Metric): boolean => metric.name === name)
  );
  const pmidsUnder = (
    subtree: string,
  ): number[] => [...new Set(metrics.filter(({ name }) => isWithin(name, subtree)).map(({ pmid }) => pmid))];
  return [
    ...metrics.map(({ name, pmid }: Metric): Subject => ({ name, pmids: [pmid] })),
    ...subtrees.map((name: string): Subject => ({ name: `${name}.*`, pmids: pmidsUnder(name) })).filter(({ pmids }) =>
      pmids.length > 1
    ),
  ];
}

function measure({ name, pmids }: Subject, samples: number, budgetSeconds: number, session: Session): Row {
  const agent = session.agent.require();
  const times: number[] = [];
  let values = 0;
  let bytes = 0;
  let total = 0;
  let error: string | undefined;
  while (
    times.length < samples && (total < budgetSeconds || (times.length < FEWEST_SAMPLES && total < NEAR_TIMEOUT_SECONDS))
  ) {
    throwIfSignalled();
    try {
      const result = agent.fetchRaw(pmids);
      const refused = pmids.length === 1 && result.sets[0]?.count < 0;
      values = result.sets.reduce((sum: number, { count }): number => sum + Math.max(0, count), 0);
      bytes = result.bytes.length;
      error = refused ? formatError(result.sets[0].count) : undefined;
    } catch (failure) {
      const isTimeout = failure instanceof AgentFailure && failure.kind === "timeout";
      if (!(failure instanceof AgentError) && !isTimeout) throw failure;
      if (isTimeout) session.reporter.markFailed(`${name}: ${failure.message}`);
      error = failure.message;
      samples = 0;
    }
    times.push(agent.lastMilliseconds / 1000);
    total += times.at(-1)!;
  }
  times.sort((a: number, b: number): number => a - b);
  const quantile = (share: number): number => times[Math.ceil(share * times.length) - 1];
  const max = quantile(1);
  const spread = { median: quantile(0.5), p99: quantile(0.99), max, histogram: histogram(times, HISTOGRAM_BINS) };
  return {
    name,
    metrics: pmids.length,
    samples: times.length,
    ...spread,
    values,
    bytes,
    nearTimeout: max >= NEAR_TIMEOUT_SECONDS,
    error,
  };
}

function printRows(shown: Row[], out: Output): void {
  const cells = shown.map(({ name, median, p99, max, values, bytes, histogram, nearTimeout, error }: Row): string[] => {
    const mark = nearTimeout &&
      `! ${max >= PMCD_REPLY_SECONDS ? "over" : "near"} pmcd's ${PMCD_REPLY_SECONDS} s timeout`;
    const notes = [mark, error && `(${error})`].filter(Boolean).join(" ");
    return [
      name,
      ...[median, p99, max].map(formatDuration),
      String(values),
      String(bytes),
      histogramBars(histogram),
      notes,
    ];
  });
  const lines = tableLines(
    [["metric", "median", "p99", "max", "values", "bytes", "min..max", ""], ...cells],
    "lrrrrrll",
  );
  lines.forEach((line: string, index: number): void =>
    out.line(line, index === 0 ? "bold" : shown[index - 1].nearTimeout ? "red" : undefined)
  );
}

function printScreenful({ rows }: BenchResult, { out }: Session): void {
  const shown = rows.filter((row: Row, index: number): boolean => index < ROWS_ON_A_SCREEN || row.nearTimeout);
  printRows(shown, out);
  if (rows.length > shown.length) {
    out.line(`and ${plural(rows.length - shown.length, "faster metric")}; redirect the output to see all`, "dim");
  }
}

function readBench(args: Arguments): BenchPlan {
  let count: number | undefined;
  const names = nameList(args, (): boolean => {
    if (!args.option("count")) return false;
    count = inRange(args, "Count", Number(args.require("number")), 1, MAX_SAMPLES);
    return true;
  });
  return { names, count };
}

function bench({ names, count }: BenchPlan, session: Session): BenchResult {
  const { metrics } = takeInventory(session.agent.require(), session.names.namespace, names);
  const subjects = subjectsFor(names, metrics);
  const budget = count ? Infinity : Math.min(BUDGET_SECONDS.row, BUDGET_SECONDS.whole / subjects.length);
  const rows: Row[] = [];
  session.agent.sendProfile();
  try {
    for (const subject of subjects) {
      session.audience.progress(`bench ${rows.length + 1}/${subjects.length}: ${subject.name}`);
      rows.push(measure(subject, count ?? DEFAULT_SAMPLES, budget, session));
    }
  } catch (error) {
    // What was measured before a crash or Ctrl-C is still worth showing.
    session.reporter.fail(error);
  }
  return { rows: rows.sort((a: Row, b: Row): number => b.median - a.median) };
}

export const BENCH_COMMAND: Command = defineCommand({
  name: "bench",
  summary: "Time fetches, and find the slow metrics",
  isAdded: true,
  usage: ["bench [ --count number ] [ name ... ]"],
  standsAlone: true,
  help: [
    "Times fetches of each metric of the agent, or of those at or below the names, and lists them slowest first, " +
    "with a histogram from the fastest fetch to the slowest. A named subtree also gets a row for fetching all of it " +
    "at once. `!` marks a fetch that took half of pmcd's 5 s timeout or more.",
    "Each metric is fetched 100 times, or fewer if it is slow; `--count` fixes the number.",
  ],
  examples: ["bench", "bench --count 1000 simple.time"],
  completion: ["--count|<metric> ..."],
  read: readBench,
  run: bench,
  plain: ({ rows }, { out }): void => printRows(rows, out),
  terminal: printScreenful,
});
