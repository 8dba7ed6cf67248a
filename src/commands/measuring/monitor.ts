import { ValueType } from "../../codec/constants.ts";
import { formatNumber, formatPmid, formatValue } from "../../codec/format.ts";
import { isDynamicRoot } from "../../codec/identifiers.ts";
import { takeInventory } from "../../connection/inventory.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange } from "../../language/operands.ts";
import { sparkline, tableLines } from "../../output/charts.ts";
import { singleLine } from "../../output/escape.ts";
import type { Output } from "../../output/output.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import type { Session } from "../../session/session.ts";
import { sleep, STDOUT } from "../../system/descriptors.ts";
import { utcOffset } from "../../system/libc.ts";
import { isInterrupt, throwIfSignalled } from "../../system/signals.ts";
import { terminalColumns, terminalRows } from "../../system/terminal.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { metricOperand } from "../shared/operands.ts";
import { type Reading, Sampler } from "./sampler.ts";

const SPARKLINE_SAMPLES = 30;
const SIGNIFICANT_DIGITS = 6;

function labelOf({ metric, inst, instance }: Reading): string {
  return inst === undefined ? metric : `${metric}[${instance === undefined ? inst : `"${singleLine(instance)}"`}]`;
}

function valueText({ value, type, error }: Reading): string {
  if (value === undefined) return error ?? "?";
  if (type !== ValueType.FLOAT && type !== ValueType.DOUBLE) return singleLine(formatValue(value, type));
  const number = Number(value);
  return Math.abs(number) >= 1e5 && Math.abs(number) < 1e15
    ? number.toFixed(0)
    : formatNumber(number, SIGNIFICANT_DIGITS);
}

function clockText(now: number): string {
  return new Date(now + utcOffset(Math.floor(now / 1000)) * 1000).toISOString().slice(11, 23);
}

/** Redraws the same lines of a terminal. */
class Dashboard {
  #histories = new Map<string, number[]>();
  #linesDrawn = 0;

  constructor(private readonly out: Output) {}

  draw(readings: Reading[], now: number): void {
    const shown = readings.slice(0, Math.max(1, terminalRows(STDOUT) - 3));
    const columns = terminalColumns(STDOUT) - 1;
    this.#histories = new Map(shown.map((reading: Reading): [string, number[]] => {
      const point = typeof reading.value === "number" || typeof reading.value === "bigint"
        ? Number(reading.value)
        : NaN;
      return [labelOf(reading), [...this.#histories.get(labelOf(reading)) ?? [], point].slice(-SPARKLINE_SAMPLES)];
    }));
    const table = tableLines(shown.map((reading) => [labelOf(reading), valueText(reading), reading.units]), "lrl");
    const width = Math.max(...table.map(({ length }): number => length));
    const room = Math.max(1, columns - width - 2);
    const lines = table.map((line, index) =>
      `${line.padEnd(width)}  ${sparkline(this.#histories.get(labelOf(shown[index]))!.slice(-room))}`
    );
    const more = readings.length > shown.length ? `, ${readings.length - shown.length} more values do not fit` : "";
    lines.push(`${clockText(now)}${more}; Ctrl-C stops`);
    const body = lines.map((line: string): string => `${line.slice(0, columns)}\x1b[K\n`).join("");
    this.out.raw(`${this.#linesDrawn > 0 ? `\r\x1b[${this.#linesDrawn}A` : ""}${body}\x1b[J`);
    this.#linesDrawn = lines.length;
  }
}

function metricsNamed(args: Arguments, session: Session): Leaf[] {
  const { kind, text } = args.peek();
  const { namespace } = session.names;
  const { connection } = session.agent;
  if (kind === "word" && connection && (namespace.isBranch(text) || isDynamicRoot(namespace.pmidOf(text) ?? 0))) {
    return takeInventory(connection, namespace, [args.require(kind)]).metrics;
  }
  const pmid = metricOperand(args, session);
  return [{ name: kind === "word" ? text : namespace.namesOf(pmid)[0] ?? formatPmid(pmid), pmid }];
}

interface MonitorPlan {
  metrics: Leaf[];
  intervalSeconds: number;
  count: number;
}

interface Sample {
  time: number;
  readings: Reading[];
}

function readMonitor(args: Arguments, session: Session): MonitorPlan {
  const plan: MonitorPlan = { metrics: [], intervalSeconds: 1, count: Infinity };
  while (!args.atEnd() || plan.metrics.length === 0) {
    if (args.option("interval", "t")) plan.intervalSeconds = inRange(args, "Interval", args.seconds(), 0.001, 86400);
    else if (args.option("count", "s")) plan.count = inRange(args, "Count", Number(args.require("number")), 1, 1e9);
    else if (!args.comma()) plan.metrics.push(...metricsNamed(args, session));
  }
  return plan;
}

/** Each sample is taken as a view asks for it. Ctrl-C is the usual end. */
function* samplesOf(sampler: Sampler, { intervalSeconds, count }: MonitorPlan, session: Session): Generator<Sample> {
  let due = performance.now();
  try {
    // A rate needs an earlier value.
    if (sampler.hasCounters) sampler.sample();
    for (let taken = 0; taken < count; taken++) {
      if (taken > 0 || sampler.hasCounters) due = Math.max(due + intervalSeconds * 1000, performance.now());
      session.out.flush();
      throwIfSignalled();
      sleep(due - performance.now(), session.out.isScreen ? undefined : (): void => session.showNews());
      yield { readings: sampler.sample(), time: Date.now() };
    }
  } catch (error) {
    if (!isInterrupt(error)) session.reporter.fail(error);
  }
}

function printLines(samples: Iterable<Sample>, { out }: Session): void {
  for (const { time, readings } of samples) {
    for (const reading of readings) {
      out.line(`${clockText(time)} ${labelOf(reading)} ${valueText(reading)} ${reading.units}`.trimEnd());
    }
  }
}

function drawDashboard(samples: Iterable<Sample>, session: Session): void {
  if (!session.out.isScreen) return printLines(samples, session);
  const dashboard = new Dashboard(session.out);
  for (const { time, readings } of samples) dashboard.draw(readings, time);
}

function sampleRecord({ time, readings }: Sample): Fields {
  return { time: new Date(time).toISOString(), values: readings.map(({ type: _, ...reading }) => reading) };
}

export const MONITOR_COMMAND: Command = defineCommand({
  name: "monitor",
  isAdded: true,
  usage: ["monitor [ --interval seconds ] [ --count number ] metric [ metric ... ]"],
  help: [
    "Fetches the metrics every second, or at the interval, until Ctrl-C or the count. Counters show as rates. A " +
    "terminal gets sparklines that redraw in place; anything else gets a line for each value. A name that is not a " +
    "leaf stands for the metrics below it. `-t` and `-s` are short for the options, as in pmval.",
  ],
  examples: ["monitor simple.time", "monitor --interval 0.5 --count 10 simple.color"],
  completion: ["--interval|--count|<metric> ..."],
  read: readMonitor,
  run(plan, session): Iterable<Sample> {
    const sampler = new Sampler(session.agent.require(), plan.metrics);
    session.agent.sendProfile();
    return samplesOf(sampler, plan, session);
  },
  plain: printLines,
  terminal: drawDashboard,
  json: (samples): Fields => ({ samples: Array.from(samples, sampleRecord) }),
});
