// Finds a sanitizer's report among the lines of a log.
import { type CodeAddress, type Frame, frameText, resolveEach } from "./symbols.ts";

/** After these the agent ends. LeakSanitizer's comes at an exit, and is not its cause. */
const FATAL_START = /==\d+== ?(ERROR|WARNING): (?!Leak)\w+Sanitizer/;
const SURVIVED_START =
  /(?<!\S)(\S+:\d+(:\d+)?|\(\S+\+0x[\da-f]+\)|<unknown>): runtime error: |^WARNING: ThreadSanitizer: .*\(pid=\d+\)/;
/** What may follow the one line of UBSan's report. */
const UNDEFINED_DETAIL = /^\s|: note: |^SUMMARY: /;
const FRAME = /^\s+#(\d+) /;
const OUR_FRAME = /^\s+#\d+ .*\/(lib)?dbpmda-[\w.]+\+0x/;
const END = /^(Shadow bytes around|Shadow byte legend|==\d+==ABORTING|={10,}$)/;
/** A frame that the sanitizer had no program to look up. */
const BARE_FRAME = /^(\s+#\d+ 0x[\da-f]+) +\((.+)\+0x([\da-f]+)\)/;
const NAMED_FRAME = /^\s+#\d+ (?:0x[\da-f]+ in )?(.+?) (?:\(?(\S+?):(\d+)|\((.+?)\+0x([\da-f]+)\))/;
const FRAMES_OF_A_STACK = 6;
const MAX_LINES = 40;

/** The head of the report that ended the agent, or else of the first: what happened, and the top of each stack. */
export function sanitizerReportIn(lines: string[]): string[] {
  const fatal = lines.findLastIndex((line: string): boolean => FATAL_START.test(line));
  const start = fatal >= 0 ? fatal : lines.findIndex((line: string): boolean => SURVIVED_START.test(line));
  if (start < 0) return [];
  const isUndefinedBehaviour = lines[start].includes(": runtime error: ");
  const head = [lines[start]];
  for (const line of lines.slice(start + 1)) {
    if (line.trim() === "" || OUR_FRAME.test(line) || Number(FRAME.exec(line)?.[1]) >= FRAMES_OF_A_STACK) continue;
    if (head.length === MAX_LINES || END.test(line) || (isUndefinedBehaviour && !UNDEFINED_DETAIL.test(line))) break;
    head.push(line);
    if (line.startsWith("SUMMARY: ")) break;
  }
  return head;
}

export function isFatalReport([first = ""]: string[]): boolean {
  return FATAL_START.test(first);
}

/** Adds the names and lines that clang's sanitizers leave out on a machine without llvm-symbolizer. */
export function withSourcePlaces(report: string[]): string[] {
  const matches = report.map((line: string) => BARE_FRAME.exec(line));
  const addresses = matches.map((match): CodeAddress => ({
    module: match?.[2] ?? "",
    offset: parseInt(match?.[3] ?? "0", 16),
  }));
  return resolveEach(addresses).map(([frame], index): string =>
    frame.function ? `${matches[index]![1]} in ${frameText(frame)}` : report[index]
  );
}

/** The first stack in the head of a report. It names no module for a frame with a line, so that is taken to be `program`. */
export function framesInReport(report: string[], program: string): Frame[] {
  const lines = report.slice(Math.max(0, report.findIndex((line: string): boolean => FRAME.test(line))));
  const end = lines.findIndex((line: string): boolean => !FRAME.test(line));
  return (end < 0 ? lines : lines.slice(0, end)).flatMap((text: string): Frame[] => {
    const [, name, file, line, module = program, offset = "0"] = NAMED_FRAME.exec(text) ?? [];
    const place = file ? { file, line: Number(line) } : {};
    return name ? [{ isInlined: false, function: name, ...place, module, offset: parseInt(offset, 16) }] : [];
  });
}
