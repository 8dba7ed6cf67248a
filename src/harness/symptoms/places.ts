// The parts of a stack that a finding names.
import { type Frame, frameText, isOwnCode } from "../../diagnosis/symbols.ts";
import { baseName } from "../../system/files.ts";

const NAMED_FRAMES = 3;
/** Below these are only the agent's `main` and the C library's start. */
const MAIN_LOOP = /^(__pmdaMainPDU|pmdaMain)$/;

const ALLOCATOR = /alloc$|strn?dup$/i;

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
  const text = frame ? frameText(frame) : "";
  // A smashed stack leads to a new address each time.
  return text.startsWith("?? (0x") ? "" : text;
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
