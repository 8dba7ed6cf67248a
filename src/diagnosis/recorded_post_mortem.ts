// A post-mortem out of a recording, which may be of another release, or edited.
import type { ExitEvidence, PostMortem } from "./post_mortem.ts";
import type { Frame } from "./symbols.ts";

function textIn(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function numberIn(value: unknown): number | undefined {
  return Number.isInteger(value) ? value as number : undefined;
}

function linesIn(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((line: unknown): boolean => typeof line === "string") : [];
}

function frameIn(entry: Record<string, unknown> | null): Frame {
  return {
    isInlined: entry?.isInlined === true,
    function: textIn(entry?.function),
    file: textIn(entry?.file),
    line: numberIn(entry?.line),
    module: textIn(entry?.module) ?? "",
    offset: numberIn(entry?.offset) ?? 0,
  };
}

export function recordedEvidence(entry: Record<string, unknown>): ExitEvidence {
  const signal = textIn(entry.signal);
  const status = numberIn(entry.status);
  const exit = status === undefined ? undefined : { status };
  const ending = signal === undefined ? exit : { signal };
  const evidence = {
    backtrace: linesIn(entry.backtrace),
    frames: Array.isArray(entry.frames) ? entry.frames.map(frameIn) : [],
    notes: linesIn(entry.notes),
    sanitizerReport: linesIn(entry.sanitizerReport),
    logPath: textIn(entry.logPath),
    log: linesIn(entry.log),
  };
  const original: PostMortem = {
    agent: textIn(entry.agent) ?? "the agent",
    pid: numberIn(entry.pid),
    cause: textIn(entry.cause) ?? "ended",
    ...ending,
    inFlight: textIn(entry.inFlight),
    exchanges: linesIn(entry.exchanges),
    ...evidence,
  };
  return { ending, ...evidence, original };
}
