// What an agent's log gives away.
import { isFatalReport, sanitizerReportIn, withSourcePlaces } from "../../diagnosis/sanitizer_report.ts";
import { type Frame, isOwnCode } from "../../diagnosis/symbols.ts";
import { quote } from "../../output/escape.ts";
import { baseName } from "../../system/files.ts";
import type { Symptom } from "./symptom.ts";

const TRACEBACK = /Traceback \(most recent call last\):/;
const SCRIPT_FRAME = /^\s+File "(.+)", line (\d+)(?:, in (.+))?/;
/** All that Python prints when the call of a callback fails, before any of its lines has run. */
const BARE_EXCEPTION = /^[A-Z]\w*(Error|Exception): /;
const IN_THREAD = /^Exception in thread /;
/** libpcp's own lines about the log. */
const FORMALITY = /^Log (for .* started|finished) /;
const STAMP = /^\[[^\]]*\d\d:\d\d:\d\d[^\]]*\] \S+\(\d+\) /;
const COMPLAINT = /\b(error|critical|fatal|usage|cannot|can't|failed)\b/i;

/** One `except`, or one argument, mends a whole function for all of a family. */
const EXCEPTION_FAMILIES = [/^(OS|IO|FileNotFound|Permission|IsADirectory)Error/, /^Unicode/];

/** Innermost first. */
function framesIn(lines: string[]): Frame[] {
  const matches = lines.map((line: string) => SCRIPT_FRAME.exec(line)).filter((match) => match !== null);
  return matches.reverse().map(([, file, line, name = "?"]): Frame => {
    return { function: name, file, line: Number(line), module: file, offset: 0, isInlined: false };
  });
}

/** The agent's own line that let the exception through, however deep in a library it was raised. */
function originOf(exception: string, frames: Frame[]): Pick<Symptom, "cause" | "place"> {
  const { function: name = "??", file = "", line } = frames.find(isOwnCode) ?? frames[0] ?? {};
  const family = EXCEPTION_FAMILIES.findIndex((pattern: RegExp): boolean => pattern.test(exception));
  const place = `${name} (${baseName(file)}${family < 0 ? `:${line}` : ""})`;
  return { place, cause: `traceback ${frames.length > 0 ? family : exception.split(":")[0]} ${place}` };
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

function tracebackIn(log: string[], hasFailed: boolean): Symptom | undefined {
  const header = log.findIndex((line: string): boolean => TRACEBACK.test(line));
  const start = header >= 0 || !hasFailed ? header : log.findIndex((line): boolean => BARE_EXCEPTION.test(line));
  if (start < 0) return undefined;
  const found = header < 0 ? start : log.findIndex((line, index): boolean => index > start && /^\S/.test(line));
  const lines = log.slice(start, found < 0 ? undefined : found + 1);
  const exception = lines.at(-1)!;
  const frames = framesIn(lines);
  const where = frames.slice(0, 3).map((frame) => `${frame.function} (${baseName(frame.file!)}:${frame.line})`).join(
    " < ",
  );
  return {
    rule: "traceback",
    seen: `it raised ${quote(exception)}${where && ` in ${where}`}`,
    where,
    ...originOf(exception, frames),
    log: lines,
    isInBackground: IN_THREAD.test(log[start - 1] ?? ""),
  };
}

function survivedReportIn(log: string[]): Symptom | undefined {
  const report = sanitizerReportIn(log);
  if (report.length === 0 || isFatalReport(report)) return undefined;
  const cause = `sanitizer ${report[0].split(": ")[0]}`;
  return {
    rule: "sanitizer",
    seen: `it logged ${sanitizerHeadline(report)}`,
    cause,
    log: withSourcePlaces(report),
  };
}

/** `hasFailed` says whether the request, or any of its metrics, got an error. */
export function symptomsInLog(log: string[], hasFailed: boolean): Symptom[] {
  return [tracebackIn(log, hasFailed), survivedReportIn(log)].filter((each) => each !== undefined);
}
