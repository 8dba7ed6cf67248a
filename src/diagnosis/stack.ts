// From raw addresses to the stack that an agent's author wants to read.
import { baseName } from "../system/files.ts";
import type { AgentFile } from "./agent_file.ts";
import { lacksLibdw } from "./stack_tool.ts";
import { type Frame, frameText, isInterpreter, isOwnCode, isSanitizer, resolveEach } from "./symbols.ts";
import type { CrashReport, StackAddress } from "./crash_report.ts";

export interface Stack {
  /** A line for each frame, innermost first, such as "#0 value_of (agent.c:42)". */
  backtrace: string[];
  frames: Frame[];
  /** What the stack suggests, and how to get a better one. */
  notes: string[];
}

export const NO_STACK: Readonly<Stack> = { backtrace: [], frames: [], notes: [] };

interface Step extends Pick<StackAddress, "isGuess" | "omitted"> {
  frame: Frame;
}

/** Of a stack too deep to be kept whole. */
const SHOWN_INNER_FRAMES = 8;
const FIRST_PAGE_BYTES = 4096;
const HEAP_FUNCTION = /^(_int_|__libc_)?(malloc|calloc|realloc|c?free)(_printerr|_consolidate)?$/;
const ADVICE = "Build with -fsanitize=address to see where.";

function stepsOf(addresses: StackAddress[], file: AgentFile | undefined): Step[] {
  const modules = [...new Set(addresses.map(({ module }): string => module))];
  const builds = new Map(modules.map((module) => [module, file && module ? file.buildOf(module) ?? "" : module]));
  const resolved = resolveEach(addresses.map(({ module, offset }) => ({ module: builds.get(module)!, offset })));
  return addresses.flatMap(({ module, isGuess, omitted }, index): Step[] =>
    resolved[index].map((frame: Frame): Step => ({
      frame: { ...frame, module },
      isGuess,
      omitted: frame.isInlined ? 0 : omitted,
    }))
  );
}

function plainStep(frame: Frame): Step {
  return { frame, isGuess: false, omitted: 0 };
}

function isInHost({ frame }: Step): boolean {
  return baseName(frame.module) === "dbpmda-host";
}

/** With -U, our libraries are loaded by descriptor. */
function isInOurLibrary({ frame }: Step): boolean {
  return /\/libdbpmda[^/]*$|^\/proc\/self\/fd\//.test(frame.module);
}

/** Drops the frames of the exit handlers, or of the sanitizer's own reporting. */
function fromEvent(steps: Step[], trigger: string): Step[] {
  const frames = steps.map(({ frame }): Frame => frame);
  if (trigger === "exit") return steps.slice(Math.max(0, frames.findIndex((frame) => frame.function === "exit")));
  if (trigger !== "sanitizer") return steps;
  // A sanitizer also stands further out: at the start of a thread, and around the callback of qsort.
  const own = frames.findIndex((frame: Frame): boolean => isOwnCode(frame) && frame.file !== undefined);
  return steps.slice((own < 0 ? frames : frames.slice(0, own)).findLastIndex(isSanitizer) + 1);
}

/** Drops our own frames, and those that called the agent. */
function agentsPart(steps: Step[]): Step[] {
  const seen = steps.filter((step: Step): boolean => !isInOurLibrary(step));
  const fromAgent = seen.slice(Math.max(0, seen.findIndex((step: Step): boolean => !isInHost(step))));
  const end = fromAgent.findIndex((step: Step): boolean => isInHost(step) || step.frame.function === "main");
  if (end < 0) return fromAgent;
  return fromAgent.slice(0, isInHost(fromAgent[end]) ? end : end + 1);
}

/** Most words that look like callers in a library are left over from earlier calls. */
function isWorthShowing({ frame, isGuess }: Step, index: number, steps: Step[]): boolean {
  return isGuess ? isOwnCode(frame) : frame.module !== "" || !steps[index + 1]?.isGuess;
}

/** Of a runaway recursion, keeps a few turns and the calls that led to it. */
function withoutRepeats(steps: Step[]): Step[] {
  const gap = steps.findIndex(({ omitted }): boolean => omitted > 0);
  if (gap < SHOWN_INNER_FRAMES) return steps;
  const repeated = new Set(steps.slice(0, gap + 1).map(({ frame }): string => frameText(frame)));
  const resumed = steps.findLastIndex(({ frame }): boolean => repeated.has(frameText(frame))) + 1;
  const omitted = steps[gap].omitted + resumed - SHOWN_INNER_FRAMES;
  return [
    ...steps.slice(0, SHOWN_INNER_FRAMES - 1),
    { ...steps[SHOWN_INNER_FRAMES - 1], omitted },
    ...steps.slice(resumed),
  ];
}

/** A script's frames stand for its interpreter's. The C code that it has called is of interest if that crashed. */
function withScript(steps: Step[], { scriptFrames, trigger }: CrashReport): Step[] {
  if (scriptFrames.length === 0) return steps;
  const end = trigger === "asked" ? 0 : steps.findIndex(({ frame }): boolean => isInterpreter(frame));
  const called = end < 0 ? steps : steps.slice(0, end);
  return [...called, ...scriptFrames.map(plainStep)];
}

function linesOf(steps: Step[]): string[] {
  let number = 0;
  return steps.map(({ frame, isGuess, omitted }): string => {
    const remarks = [frame.isInlined && "inlined", isGuess && "guessed", omitted > 0 && `and ${omitted} more frames`];
    const remark = remarks.filter(Boolean).join(", ");
    const line = `#${number} ${frameText(frame)}${remark && ` [${remark}]`}`;
    number += 1 + omitted;
    return line;
  });
}

function causeNote({ fault, isBroken, trigger }: CrashReport, frames: Frame[]): string | undefined {
  if (trigger !== "crash") return undefined;
  const own = frames.findIndex(isOwnCode);
  const called = (own < 0 ? frames : frames.slice(0, own)).map((frame: Frame): string => frame.function ?? "");
  if (fault?.kind === "overflow") return "The stack overflowed.";
  if (called.includes("std::terminate")) {
    return called.includes("__cxa_throw") ? "A C++ exception was not caught." : undefined;
  }
  if (called.includes("__stack_chk_fail")) return `A function wrote past an array on its stack. ${ADVICE}`;
  if (isBroken) return `The chain of callers is broken, as by a write past an array on the stack. ${ADVICE}`;
  if (called.some((name: string): boolean => HEAP_FUNCTION.test(name))) {
    return `The heap is damaged, or was given a bad pointer; the cause may lie earlier. ${ADVICE}`;
  }
  if (!fault) return undefined;
  const isNull = Number(fault.address) < FIRST_PAGE_BYTES;
  const verb = fault.kind === "jump" ? "called" : "followed";
  return `It ${verb} a ${isNull ? "null" : "bad"} pointer (address ${fault.address}).`;
}

function qualityNote(frames: Frame[], file: AgentFile | undefined): string | undefined {
  const top = frames.find(isOwnCode);
  if (!top || top.file !== undefined) return undefined;
  const name = baseName(top.module);
  if (file && !file.buildOf(top.module)) return `${name} has changed since the agent started; reopen it to see names.`;
  if (lacksLibdw()) return "For files and lines, install elfutils' libdw (libdw1 or elfutils-libs).";
  return `For files and lines, build ${name} with -g, or install its debug information.`;
}

export function stackFrom(report: CrashReport, file: AgentFile | undefined): Stack {
  const native = agentsPart(fromEvent(stepsOf(report.addresses, file), report.trigger));
  const steps = withScript(withoutRepeats(native.filter(isWorthShowing)), report);
  const frames = steps.map(({ frame }): Frame => frame);
  // An exit from libpcp or the interpreter alone has no place in the agent's code to show.
  if (report.trigger === "exit" && !frames.some(isOwnCode)) return NO_STACK;
  const notes = [causeNote(report, frames), qualityNote(frames, file)].filter((note) => note !== undefined);
  return { backtrace: linesOf(steps), frames, notes };
}

/** For frames that someone else has resolved. */
export function stackOfFrames(frames: Frame[]): Stack {
  return { backtrace: linesOf(frames.map(plainStep)), frames, notes: [] };
}
