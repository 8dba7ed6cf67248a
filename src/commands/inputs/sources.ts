import { type Survey, surveyEach } from "../../harness/survey.ts";
import type { Arguments } from "../../language/arguments.ts";
import { nameList } from "../../language/operands.ts";
import { plural, singleLine } from "../../output/escape.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import type { Reading } from "../../harness/reading.ts";
import { probedLaunchSpec, surveyOptionsFor } from "../shared/launch.ts";
import { kindOf, outcomeOf, requestLines, sourceRecord } from "./source_views.ts";

const SHOWN_METRICS = 3;
const LISTED_REQUESTS = 100;

interface SourcesWanted {
  names: string[];
  isAll: boolean;
}

function readWanted(args: Arguments): SourcesWanted {
  let isAll = false;
  const takeOption = (): boolean => args.option("all") && (isAll = true);
  const names = nameList(args, takeOption);
  return { names, isAll };
}

/** That a path is there is hardly input; that it is missing often explains a metric without values. */
function isWorthShowing({ source }: Reading): boolean {
  return !source.isOwn && (source.isOpened || source.error !== undefined);
}

function findSources({ names, isAll }: SourcesWanted, session: Session): Survey {
  const survey = surveyEach(probedLaunchSpec(session), surveyOptionsFor(session, names), true);
  return {
    ...survey,
    readings: survey.readings.filter((reading) =>
      reading.source.kind !== "reply" && (isAll || isWorthShowing(reading))
    ),
  };
}

function readersOf({ isAtStart, metrics }: Reading, limit: number): string {
  const names = metrics.slice(0, limit).map(({ name }): string => singleLine(name)).join(", ");
  const more = metrics.length > limit ? ` and ${metrics.length - limit} more` : "";
  const readers = [...isAtStart ? ["at the start"] : [], ...metrics.length > 0 ? [`for ${names}${more}`] : []];
  return readers.join(", and ") || "for no metric";
}

function printSources({ readings, model: { inventory }, notes }: Survey, { out }: Session, limit: number): void {
  for (const reading of readings) {
    const { source } = reading;
    out.write(`${kindOf(source).padEnd(7)} ${singleLine(source.name)}: `);
    out.line(outcomeOf(source), source.error === undefined ? undefined : "yellow");
    for (const line of requestLines(source, Math.min(limit * SHOWN_METRICS, LISTED_REQUESTS))) {
      out.line(`        ${line}`);
    }
    out.line(`        ${readersOf(reading, limit)}`, "dim");
  }
  for (const note of notes) out.line(`note: ${note}`);
  out.line(`${plural(readings.length, "source")} for ${plural(inventory.metrics.length, "metric")}`, "bold");
}

function readingRecord({ source, isAtStart, metrics }: Reading): Fields {
  return { ...sourceRecord(source), atStart: isAtStart, metrics: metrics.map(({ name }): string => name) };
}

export const SOURCES_COMMAND: Command = defineCommand({
  name: "sources",
  isAdded: true,
  summary: "List the files, programs and servers that the agent reads",
  usage: ["sources [ --all ] [ name ... ]"],
  standsAlone: true,
  help: [
    "Starts a copy of the agent, fetches each metric at or below the names, and lists what it read at its start and " +
    "for each metric, with sizes and failed opens. A server comes with the requests that it got.",
    "`--all` adds the files of the interpreter and of PCP's libraries, and paths that the agent only looked at.",
  ],
  examples: ["sources", "sources kernel.all.load"],
  completion: ["--all|<metric> ..."],
  read: readWanted,
  run: findSources,
  plain: (survey, session): void => printSources(survey, session, Infinity),
  terminal: (survey, session): void => printSources(survey, session, SHOWN_METRICS),
  json: ({ readings, notes }): Fields => ({ sources: readings.map(readingRecord), notes }),
});
