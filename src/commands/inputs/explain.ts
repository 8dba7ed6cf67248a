import { formatUnits } from "../../codec/format.ts";
import { DEFAULT_SECONDS, explain, type ExplainedMetric, type Explanation } from "../../explain/explain.ts";
import { excerptOf, factorText, fieldText, originText } from "../../explain/wording.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange, nameList } from "../../language/operands.ts";
import { type Field, placeOf, textOf } from "../../origins/fields/field.ts";
import { constantOf, type Origin } from "../../origins/origin.ts";
import type { Term } from "../../origins/evidence.ts";
import { tableLines } from "../../output/charts.ts";
import { plural, quote, singleLine } from "../../output/escape.ts";
import type { Session } from "../../session/session.ts";
import { listText } from "../../system/lists.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { probedLaunchSpec, surveyOptionsFor } from "../shared/launch.ts";

/** On a terminal: the instances of a metric, the fields of a value, and the unread fields of a source. */
const SHOWN = 12;
const LONGEST_NAME = 30;
const MOST_SECONDS = 86400;

interface ExplainWanted {
  names: string[];
  seconds: number;
}

function readWanted(args: Arguments): ExplainWanted {
  let seconds = DEFAULT_SECONDS;
  const names = nameList(args, (): boolean => {
    if (!args.option("seconds")) return false;
    seconds = inRange(args, "Seconds", Number(args.require("number")), 1, MOST_SECONDS);
    return true;
  });
  return { names, seconds };
}

function isTraced({ origins }: ExplainedMetric): boolean {
  return origins.some(({ terms }): boolean => terms.length > 0);
}

function termRows({ kind, terms }: Origin): string[][] {
  return terms.flatMap(({ field, fit, numeral, needsRestart }: Term): string[][] => {
    const excerpt = excerptOf(field);
    const remarks = [
      ...kind === "linear" ? [factorText(fit!.factor)] : [],
      ...numeral?.radix === 16 ? ["in hex"] : [],
      ...needsRestart && kind !== "history" ? ["read only once"] : [],
    ];
    return excerpt === undefined ? [] : [[placeOf(field), `${excerpt}  `, remarks.join(", ")].map(singleLine)];
  });
}

function printMetric({ name, isTraceable, origins }: ExplainedMetric, { out }: Session, limit: number): void {
  if (origins.length === 0) {
    out.line(`${singleLine(name)} ${isTraceable ? "has no value" : "gave no number or string"}`, "dim");
  }
  for (const origin of origins.slice(0, limit)) {
    const { instance } = origin.series;
    const rows = termRows(origin);
    out.line(singleLine(`${name}${instance === "" ? "" : `[${quote(instance)}]`} ${originText(origin)}`));
    for (const line of tableLines(rows.slice(0, limit), "lll")) out.line(`    ${line}`.trimEnd(), "dim");
    if (rows.length > limit) out.line(`    and ${rows.length - limit} more`, "dim");
  }
  if (origins.length > limit) out.line(`${singleLine(name)} has ${plural(origins.length - limit, "more instance")}`);
}

function unreadText(alike: Field[]): string {
  return alike.length > 1 ? `${alike[0].name} (${alike.length} times)` : fieldText(alike[0]);
}

function printExplanation({ metrics, unread, notes }: Explanation, session: Session, limit: number): void {
  const { out } = session;
  for (const metric of metrics) printMetric(metric, session, limit);
  if (unread.length > 0) out.line("Fields that no metric reads:", "bold");
  for (const [source, fields] of Map.groupBy(unread, ({ source }) => source)) {
    const names = [...Map.groupBy(fields, ({ name }): string => name).values()].map(unreadText);
    const short = names.map((name: string) =>
      limit < Infinity && name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}...` : name
    );
    out.line(singleLine(`    ${source.name}: ${listText(short, limit)}`));
  }
  for (const note of notes) out.line(`note: ${note}`);
  if (metrics.length === 1) return;
  out.line(`Traced ${metrics.filter(isTraced).length} of ${plural(metrics.length, "metric")} to their input`, "bold");
}

function fieldRecord(field: Field): Fields {
  const { source, line, column, name, row } = field;
  return { source: source.name, line, column, field: name, row };
}

function originRecords({ series, kind, terms }: Origin): Fields[] {
  return terms.map(({ field, fit, numeral, needsRestart }: Term): Fields => ({
    ...fieldRecord(field),
    factor: kind === "linear" ? fit!.factor : null,
    instance: series.instance || undefined,
    hex: numeral?.radix === 16 || undefined,
    readOnce: (needsRestart && kind !== "history") || undefined,
  }));
}

function valueRecord(origin: Origin): Fields {
  const { series, kind, terms, isPartial } = origin;
  return {
    instance: series.instance || undefined,
    kind,
    text: originText(origin),
    constant: kind === "linear" && !isPartial ? constantOf(series, terms) : undefined,
  };
}

function metricRecord({ name, metric, origins }: ExplainedMetric): Fields {
  return {
    name,
    units: metric && formatUnits(metric.desc.units),
    origins: origins.flatMap(originRecords),
    values: origins.map(valueRecord),
  };
}

export const EXPLAIN_COMMAND: Command = defineCommand({
  name: "explain",
  isAdded: true,
  summary: "Say which fields of the input each value comes from",
  usage: ["explain [ --seconds number ] [ name ... ]"],
  standsAlone: true,
  help: [
    "Freezes the input of a copy of the agent, changes it, and sees which values of the metrics at or below the names " +
    "follow. It gives each value as a sum of fields with their factors, or says that the value is constant, is not " +
    "linear, or comes from something that cannot be changed.",
    `Without names it also lists the fields that no metric reads. It stops after ${DEFAULT_SECONDS} seconds, or as ` +
    "`--seconds` says, with what it has found.",
  ],
  examples: ["explain", "explain mem.util.used disk.dev"],
  completion: ["--seconds|<metric> ..."],
  read: readWanted,
  run: ({ names, seconds }, session): Explanation =>
    explain(probedLaunchSpec(session), surveyOptionsFor(session, names), seconds),
  plain: (explanation, session): void => printExplanation(explanation, session, Infinity),
  terminal: (explanation, session): void => printExplanation(explanation, session, SHOWN),
  json: ({ metrics, unread, notes }): Fields => ({
    metrics: metrics.map(metricRecord),
    unread: unread.map((field: Field): Fields => ({ ...fieldRecord(field), text: textOf(field) })),
    notes,
  }),
});
