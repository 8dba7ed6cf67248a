// The place of an error that ended a script, which its interpreter has unwound by the time that it exits.
import type { Frame } from "./symbols.ts";

const PYTHON_FRAME = /^ +File "(?<file>.+)", line (?<line>\d+)(?:, in (?<name>.+))?$/;
/** The line of a `die`, or with a leading tab one of Carp's callers. */
const PERL_FRAME = /^(?:\t.* called|.*?) at (?<file>\S+) line (?<line>\d+)(?:\.$|, |$)/;
const PERL_CALLEE = /^\t([\w:]+)\(/;
/** What libpcp adds as any agent leaves. */
const CLOSING = /^Log finished /;
/** An exception's text may have several lines. */
const MAX_MESSAGE_LINES = 20;
/** libpcp's stamp shows that the agent went on after the traceback. */
const STAMPED = /^\[\w{3} \w{3} /;

function frameAt(text: string, pattern: RegExp, name?: string): Frame[] {
  const found = pattern.exec(text)?.groups;
  if (!found) return [];
  const { file, line } = found;
  return [{ function: found.name ?? name, file, line: Number(line), module: file, offset: 0, isInlined: false }];
}

function pythonFrames(lines: string[]): Frame[] {
  const last = lines.findLastIndex((line: string): boolean => PYTHON_FRAME.test(line));
  const after = lines.slice(last + 1);
  if (last < 0 || after.length > MAX_MESSAGE_LINES || after.some((line) => STAMPED.test(line))) return [];
  const start = lines.findLastIndex((line, index) => index < last && /^\S/.test(line));
  return lines.slice(start + 1, last + 1).flatMap((line) => frameAt(line, PYTHON_FRAME, "<module>")).reverse();
}

function perlFrames(lines: string[]): Frame[] {
  const start = lines.findLastIndex((line: string): boolean => !/^(\t|Execution of |BEGIN failed)/.test(line));
  const report = lines.slice(Math.max(0, start)).filter((line, index): boolean => index === 0 || line.startsWith("\t"));
  // Each caller's line names the function that the line above it is in.
  return report.flatMap((line, index) => frameAt(line, PERL_FRAME, PERL_CALLEE.exec(report[index + 1] ?? "")?.[1]));
}

/** Innermost first. Empty unless the log ends with a Python traceback or a Perl `die`. */
export function framesOfFatalError(log: string[]): Frame[] {
  const lines = log.filter((line: string): boolean => !CLOSING.test(line));
  const frames = pythonFrames(lines);
  return frames.length > 0 ? frames : perlFrames(lines);
}
