// Signals surface as exceptions, at the points where we wait.
import { nativeFunctions } from "./native.ts";

const always = nativeFunctions({
  sys_catch_signals: { parameters: [], result: "void" },
  sys_take_signal: { parameters: [], result: "i32" },
});
const rarely = nativeFunctions({ sys_die_by_signal: { parameters: ["i32"], result: "void" } });

export const Signal = { INT: 2, QUIT: 3, KILL: 9, PIPE: 13, TERM: 15, CONT: 18 } as const;
const NAMES = "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN " +
  "TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS";

export function signalName(signal: number): string {
  const name = NAMES.split(" ")[signal - 1];
  return name ? `SIG${name}` : `signal ${signal}`;
}

export class Signalled extends Error {
  constructor(readonly signal: number) {
    super(signal === Signal.INT ? "Interrupted" : `Ended by ${signalName(signal)}`);
  }
}

export function isInterrupt(error: unknown): boolean {
  return error instanceof Signalled && error.signal === Signal.INT;
}

export function catchSignals(): void {
  always().sys_catch_signals();
}

export function throwIfSignalled(): void {
  const signal = always().sys_take_signal();
  if (signal !== 0) throw new Signalled(signal);
}

/** Ends this process so that its parent sees the signal as the cause. */
export function dieBySignal(signal: number): void {
  rarely().sys_die_by_signal(signal);
}
