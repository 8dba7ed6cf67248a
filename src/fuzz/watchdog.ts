// Stops the wait for a copy that takes too long to start, or that would take the machine's memory.
import { statusOf } from "../system/procfs.ts";
import { timedOut } from "../transports/channel.ts";
import { AgentFailure } from "../transports/failure.ts";

/** A huge number in a file easily becomes the size of an array. */
const MOST_GROWTH_KIB = 1 << 20;

function residentKib(pid: number | undefined): number {
  return Number(statusOf(pid, "VmRSS") ?? 0);
}

export class Watchdog {
  #limitSeconds = Infinity;
  #firstKib: number | undefined;
  #glutSeconds: number | undefined;

  /** For the waits from now on. */
  allow(seconds: number): void {
    this.#limitSeconds = Math.ceil(seconds * 10) / 10;
  }

  readonly whileWaiting = (awaited: string, pid: number | undefined, seconds: number): void => {
    if (seconds >= this.#limitSeconds) throw timedOut(awaited, this.#limitSeconds);
    const kib = residentKib(pid);
    this.#firstKib ??= kib;
    if (kib - this.#firstKib < MOST_GROWTH_KIB) return;
    this.#glutSeconds = seconds;
    throw new AgentFailure("timeout", "was stopped when it had taken 1 GiB of memory without answering");
  };

  /** If it stopped a glutton: a timeout that is short enough to be safe for whoever does the same again. */
  get safeSeconds(): number | undefined {
    return this.#glutSeconds && Math.ceil(this.#glutSeconds * 5) / 10;
  }
}
