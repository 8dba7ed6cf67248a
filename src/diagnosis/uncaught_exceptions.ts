// The exceptions that a Python agent did not catch. A traceback in its log may as well be one that it handled, or a
// helper's, so in a copy native/probe/python_exceptions.c adds a line for each real one.
import { framesOfFatalError } from "./script_errors.ts";
import type { Frame } from "./symbols.ts";

const REPORTS = /dbpmda: uncaught (\[[^\n]*\])\n/g;
/** What PCP's binding logs before it has Python print the exception. */
const FAILED_CALLBACK = /^\[.*\] \S+\(\d+\) Error: \w+: callback failed$/;
const EXCEPTION_LINE = /^([A-Za-z_][\w.]*)(?:: (.*))?$/;

export interface UncaughtException {
  type: string;
  message: string;
  /** Whether it ended a thread other than the one that takes requests. */
  isInBackground: boolean;
  /** Innermost first. None if the call of a callback failed before any of its lines had run. */
  frames: Frame[];
}

type Report = [type: string, message: string, isInBackground: 0 | 1, frames: [string, number, string][]];

function reportedIn(json: string): UncaughtException[] {
  try {
    const [type, message, isInBackground, places]: Report = JSON.parse(json);
    const frames = places.map(([file, line, name]): Frame => {
      return { function: String(name), file: String(file), line, module: String(file), offset: 0, isInlined: false };
    });
    return [{ type: String(type), message: String(message), isInBackground: isInBackground === 1, frames }];
  } catch {
    // The log is the agent's, and another writer may have cut into the line.
    return [];
  }
}

/** For an agent that the probe is not in. */
function loggedIn(lines: string[]): UncaughtException[] {
  const start = lines.findIndex((line: string): boolean => FAILED_CALLBACK.test(line));
  const end = lines.findIndex((line: string, index: number): boolean => index > start && EXCEPTION_LINE.test(line));
  if (start < 0 || end < 0) return [];
  const [, type, message = ""] = EXCEPTION_LINE.exec(lines[end])!;
  return [{ type, message, isInBackground: false, frames: framesOfFatalError(lines.slice(start + 1, end + 1)) }];
}

export function withoutExceptionReports(log: string): string {
  return log.replace(REPORTS, "");
}

export function uncaughtExceptionsIn(log: string): UncaughtException[] {
  const reported = [...log.matchAll(REPORTS)].flatMap(([, json]): UncaughtException[] => reportedIn(json));
  return reported.length > 0 ? reported : loggedIn(log.split("\n"));
}
