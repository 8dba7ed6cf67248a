// An agent may ask its server on a timer, keep a reply for a while, or log in again after some hours.
import { LASTING_SECONDS } from "./replay_trial.ts";

/** The longer wait is only for an agent that has shown no timer by then. */
const TIMER_SECONDS = { usual: 61, long: 601 };

/** A copy whose conversations are being recorded. */
export interface RecordingCopy {
  /** Moves its clock on. Returns whether it asked a server meanwhile. */
  wait(seconds: number): boolean;
  fetch(): void;
  hasServer(): boolean;
}

/** Brings the copy to make the requests that only time brings. */
export function runThroughTimers({ wait, fetch, hasServer }: RecordingCopy): void {
  const hasTimer = wait(TIMER_SECONDS.usual) || wait(TIMER_SECONDS.long);
  if (!hasServer()) return;
  // A timer that catches up mixes its requests, so the last is to come alone.
  for (let seconds = 1; hasTimer && seconds < TIMER_SECONDS.long && !wait(seconds);) seconds *= 2;
  fetch();
  // A timer would catch up on those hours at the real server's cost.
  if (hasTimer) return;
  wait(LASTING_SECONDS);
  fetch();
}
