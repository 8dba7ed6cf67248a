import { ValueType } from "../codec/constants.ts";
import { formatNumber, formatPmid, formatValue } from "../codec/format.ts";
import { isDynamicRoot } from "../codec/identifiers.ts";
import { plainAsker, takeInventory } from "../connection/inventory.ts";
import { sparkline, tableLines } from "../output/charts.ts";
import { singleLine } from "../output/escape.ts";
import type { Output } from "../output/output.ts";
import type { Leaf } from "../pmns/namespace.ts";
import { sleep, STDOUT } from "../system/descriptors.ts";
import { utcOffset } from "../system/libc.ts";
import { isInterrupt } from "../system/signals.ts";
import { terminalColumns, terminalRows } from "../system/terminal.ts";
import type { Arguments } from "./arguments.ts";
import type { Command, Result } from "./command.ts";
import { inRange, metricOperand } from "./operands.ts";
import { type Reading, Sampler } from "./sampler.ts";
import type { Session } from "./session.ts";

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
    const shown = readings.slice(0, Math.max(1, terminalRows(STDOUT) - 3)), columns = terminalColumns(STDOUT) - 1;
    this.#histories = new Map(shown.map((reading: Reading): [string, number[]] => {
      const point = typeof reading.value === "number" || typeof reading.value === "bigint"
        ? Number(reading.value)
        : NaN;
      return [labelOf(reading), [...this.#histories.get(labelOf(reading)) ?? [], point].slice(-SPARKLINE_SAMPLES)];
    }));
    const table = tableLines(shown.map((reading) => [labelOf(reading), valueText(reading), reading.units]), "lrl");
    const width = Math.max(...table.map(({ length }): number => length)), room = Math.max(1, columns - width - 2);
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
  const { kind, text } = args.peek(), { namespace, connection } = session;
  if (kind === "word" && connection && (namespace.isBranch(text) || isDynamicRoot(namespace.pmidOf(text) ?? 0))) {
    return takeInventory(connection, namespace, [args.require(kind)], plainAsker(connection)).metrics;
  }
  const pmid = metricOperand(args, session);
  return [{ name: kind === "word" ? text : namespace.namesOf(pmid)[0] ?? formatPmid(pmid), pmid }];
}

function monitor(sampler: Sampler, intervalMs: number, count: number, session: Session): Result {
  const { out } = session, dashboard = out.isScreen ? new Dashboard(out) : undefined, samples: Result[] = [];
  let due = performance.now();
  try {
    // A rate needs an earlier value.
    if (sampler.hasCounters) sampler.sample();
    for (let taken = 0; taken < count; taken++) {
      if (taken > 0 || sampler.hasCounters) due = Math.max(due + intervalMs, performance.now());
      out.flush();
      sleep(due - performance.now(), dashboard ? undefined : (): void => session.showWatched());
      const readings = sampler.sample(), now = Date.now();
      if (out.isJson) {
        samples.push({
          time: new Date(now).toISOString(),
          values: readings.map(({ type: _, ...reading }) => reading),
        });
      } else if (dashboard) dashboard.draw(readings, now);
      else {for (const reading of readings) {
          out.line(`${clockText(now)} ${labelOf(reading)} ${valueText(reading)} ${reading.units}`.trimEnd());
        }}
    }
  } catch (error) {
    if (!isInterrupt(error)) session.fail(error);
  }
  return { samples };
}

export const MONITOR_COMMAND: Command = {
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
  run(args, session): Result {
    const metrics: Leaf[] = [];
    let interval = 1, count = Infinity;
    while (!args.atEnd() || metrics.length === 0) {
      if (args.option("interval", "t")) interval = inRange(args, "Interval", args.seconds(), 0.001, 86400);
      else if (args.option("count", "s")) count = inRange(args, "Count", Number(args.require("number")), 1, 1e9);
      else if (!args.comma()) metrics.push(...metricsNamed(args, session));
    }
    args.end();
    const sampler = new Sampler(session.agent(), metrics);
    session.sendProfile();
    return monitor(sampler, interval * 1000, count, session);
  },
};
