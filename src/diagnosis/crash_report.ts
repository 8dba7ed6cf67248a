// The lines in which native/crash_reporter and native/stack give stacks. Numbers after a word are hexadecimal, but for counts.
//
//   agent PID LANGUAGE      the crash reporter has started: native, python or perl
//   sanitizer               the process has a sanitizer's runtime
//   log PATH                the file on its stderr
//   stack TRIGGER           begins a stack: crash, sanitizer, exit, asked, or a thread's id
//   fault KIND ADDRESS      access, jump or overflow
//   frame OFFSET MODULE     innermost first
//   omitted COUNT           frames that are left out here
//   broken                  the chain of callers ends too soon
//   guess OFFSET MODULE     a word on a broken stack that looks like a caller
//   File "F", line N in S   a frame of Python or Perl, indented
import type { CodeAddress, Frame } from "./symbols.ts";

export interface StackAddress extends CodeAddress {
  isGuess: boolean;
  /** How many frames are left out after this one. */
  omitted: number;
}

export interface CrashReport {
  trigger: string;
  fault?: { kind: string; address: string };
  addresses: StackAddress[];
  isBroken: boolean;
  scriptFrames: Frame[];
}

const SCRIPT_FRAME = /^ {2}File "(.*)", line (\d+) in (.*)$/;

/** Python escapes whatever is not ASCII. */
function unescaped(text: string): string {
  return text.replace(
    /\\(x[\da-f]{2}|u[\da-f]{4}|U00(?:0[\da-f]|10)[\da-f]{4})/g,
    (_, code: string): string => String.fromCodePoint(parseInt(code.slice(1), 16)),
  );
}

function addLine(report: CrashReport, line: string): void {
  const [word, first = "", ...rest] = line.split(" ");
  const { addresses, scriptFrames } = report;
  if (word === "frame" || word === "guess") {
    addresses.push({ module: rest.join(" "), offset: parseInt(first, 16), isGuess: word === "guess", omitted: 0 });
  } else if (word === "omitted" && addresses.length > 0) addresses.at(-1)!.omitted = Number(first);
  else if (word === "broken") report.isBroken = true;
  else if (word === "fault") report.fault = { kind: first, address: `0x${rest[0]}` };
  const [, file, number, name] = SCRIPT_FRAME.exec(line)?.map(unescaped) ?? [];
  if (file) {
    scriptFrames.push({ function: name, file, line: Number(number), module: file, offset: 0, isInlined: false });
  }
}

export function crashReportsIn(text: string): CrashReport[] {
  const reports: CrashReport[] = [];
  for (const line of text.split("\n")) {
    const trigger = /^stack (\w+)$/.exec(line)?.[1];
    if (trigger) reports.push({ trigger, addresses: [], isBroken: false, scriptFrames: [] });
    else if (reports.length > 0) addLine(reports.at(-1)!, line);
  }
  return reports;
}
