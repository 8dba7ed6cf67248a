// What can go wrong around a request, whatever it asked.
import { type Frame, frameText, isOwnCode } from "../../diagnosis/symbols.ts";
import { baseName } from "../../system/files.ts";
import type { Circumstance } from "../../findings/finding.ts";
import type { Request } from "../requests.ts";
import type { Rule } from "../../findings/rule.ts";

const NAMED_FRAMES = 3;
/** Below these are only the agent's `main` and the C library's start. */
const MAIN_LOOP = /^(__pmdaMainPDU|pmdaMain)$/;

const ALLOCATOR = /alloc$|strn?dup$/i;

export interface Incident extends Circumstance {
  rule: Rule;
  seen: string;
}

/** One that the agent survived, or that the probe saw before its end. */
export interface Observation extends Incident {
  /** Left out, it came at the start, or in another thread. */
  request?: Request;
  isInBackground?: boolean;
  /** The metric whose fetch callback was running. */
  pmid?: number;
  /** Ordinary commands run without the probe, and would not show it. */
  needsProbe?: boolean;
  /** Where memory was misused, if it was caught in the act. */
  deed?: string;
  /** Whether it looks like a stray access, which an earlier misuse would explain. */
  isStray?: boolean;
  /** Whether the metric's value is then whatever the memory held. */
  garblesValue?: boolean;
  /** An earlier request may be to blame. */
  mayBeOld?: boolean;
}

/** Those that the agent's author wrote, and that served the request. */
export function ownFrames(stack: Frame[]): Frame[] {
  const loop = stack.findIndex((frame: Frame): boolean => MAIN_LOOP.test(frame.function ?? ""));
  return (loop < 0 ? stack : stack.slice(0, loop)).filter(isOwnCode);
}

/** Such as "value_of (agent.c:42) < fetch (agent.c:57)". */
export function placeText(stack: Frame[]): string {
  const own = ownFrames(stack);
  const frames = own.length > 0 ? own : stack.filter((frame: Frame): boolean => frame.function !== undefined);
  const shown = frames.slice(0, NAMED_FRAMES).map((frame): Frame => ({ ...frame, module: baseName(frame.module) }));
  return shown.map(frameText).join(" < ");
}

/** The same for every request that goes wrong at one place. */
export function placeKey(stack: Frame[]): string {
  const frame = ownFrames(stack)[0] ?? stack[0];
  return frame ? frameText(frame) : "";
}

/** The same for every block that is allocated at one place. A wrapper of malloc is no such place. */
export function originKey(stack: Frame[]): string {
  const own = ownFrames(stack);
  const callers = own.slice(
    Math.max(0, own.findIndex((frame: Frame): boolean => !ALLOCATOR.test(frame.function ?? ""))),
  );
  return placeKey(callers.length > 0 ? callers : stack);
}

/** " in ...", or nothing. */
export function inPlace(stack: Frame[]): string {
  const place = placeText(stack);
  return place && ` in ${place}`;
}
