// The symptoms that show in an agent's log.
import type { AgentLog } from "../../diagnosis/agent_log.ts";
import { isFatalReport, withSourcePlaces } from "../../diagnosis/sanitizer_report.ts";
import { isOwnCode } from "../../diagnosis/symbols.ts";
import type { UncaughtException } from "../../diagnosis/uncaught_exceptions.ts";
import { quote } from "../../output/escape.ts";
import { baseName } from "../../system/files.ts";
import { placeText } from "./places.ts";
import type { Symptom } from "./symptom.ts";

const TRACEBACK = /Traceback \(most recent call last\):/;
/** libpcp's own lines about the log. */
const FORMALITY = /^Log (for .* started|finished) /;
const STAMP = /^\[[^\]]*\d\d:\d\d:\d\d[^\]]*\] \S+\(\d+\) /;
const COMPLAINT = /\b(error|critical|fatal|usage|cannot|can't|failed)\b/i;

/** One `except`, or one argument, mends a whole function for all of a family. */
const EXCEPTION_FAMILIES = [/^(OS|IO|FileNotFound|Permission|IsADirectory)Error/, /^Unicode/];

/** The agent's own line that let the exception through, however deep in a library it was raised. */
function originOf({ type, frames }: UncaughtException): Pick<Symptom, "cause" | "place"> {
  const { function: name = "??", file = "", line } = frames.find(isOwnCode) ?? frames[0] ?? {};
  const family = EXCEPTION_FAMILIES.findIndex((pattern: RegExp): boolean => pattern.test(type));
  const place = `${name} (${baseName(file)}${family < 0 ? `:${line}` : ""})`;
  return { place, cause: `traceback ${frames.length > 0 ? family : type} ${place}` };
}

/** "; its log says ...", or nothing. */
export function logQuotation(log: string[], verb: string = "says"): string {
  const lines = log.filter((line): boolean => /\w/.test(line) && !FORMALITY.test(line));
  const texts = lines.map((line: string): string => line.replace(STAMP, "").trim());
  const all = [...new Map(texts.map((text: string) => [text.replace(/\d+/g, ""), text])).values()];
  const complaint = all.slice(0, -1).findLast((line: string): boolean => COMPLAINT.test(line));
  const last = complaint === undefined ? all.slice(-2) : [complaint, all.at(-1)!];
  return last.length === 0 ? "" : `; its log ${verb} ${last.map((line: string): string => quote(line)).join(", ")}`;
}

/** Without the addresses, which differ in each run. */
export function sanitizerHeadline([first]: string[]): string {
  return quote(
    first.replace(/^.*?==\d+== ?(ERROR|WARNING): /, "").replace(/ (on|at pc) (unknown )?(address )?0x.*/, ""),
  );
}

/** The lines in which Python printed the exception, unless a hook of the agent's has put it in other words. */
function tracebackOf({ type }: UncaughtException, log: string[]): string[] {
  const end = log.findLastIndex((line: string): boolean => /^[\w.]*/.exec(line)![0].endsWith(type));
  const start = log.findLastIndex((line: string, index: number): boolean => index < end && TRACEBACK.test(line));
  return end < 0 ? log : log.slice(start < 0 ? end : start, end + 1);
}

/** `log` has the lines that came with it. */
export function symptomOfException(exception: UncaughtException, log: string[]): Symptom {
  const { type, message, frames, isInBackground } = exception;
  const headline = message === "" ? type : `${type}: ${message.split("\n")[0]}`;
  const where = placeText(frames);
  return {
    rule: "traceback",
    seen: `it raised ${quote(headline)}${where && ` in ${where}`}`,
    where,
    ...originOf(exception),
    log: tracebackOf(exception, log),
    isInBackground,
  };
}

/** Nothing unless there is a report, of the kind after which an agent goes on. */
export function symptomOfSanitizerWarning(report: string[]): Symptom | undefined {
  if (report.length === 0 || isFatalReport(report)) return undefined;
  return {
    rule: "sanitizer",
    seen: `it logged ${sanitizerHeadline(report)}`,
    cause: `sanitizer ${report[0].split(": ")[0]}`,
    log: withSourcePlaces(report),
  };
}

/** Returns a function to call with each request's lines of the log. It gives one symptom for each cause. */
export function followLogSymptoms(log: AgentLog, isFromStart: boolean): (lines: string[]) => Symptom[] {
  const newExceptions = log.followExceptions(isFromStart);
  return (lines: string[]): Symptom[] => {
    const exceptions = newExceptions();
    if (lines.length === 0 && exceptions.length === 0) return [];
    const distinct = new Map(exceptions.reverse().map((exception) => [originOf(exception).cause, exception]));
    const raised = [...distinct.values()].map((exception): Symptom => symptomOfException(exception, lines));
    const warning = symptomOfSanitizerWarning(log.sanitizerReportIn(lines));
    return warning ? [...raised, warning] : raised;
  };
}
