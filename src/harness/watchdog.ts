// Stops the wait for a copy that takes too long to start, or that would take the machine's memory.
import { statusOf } from "../system/procfs.ts";
import { timedOut } from "../transports/channel.ts";
import { AgentFailure } from "../transports/failure.ts";

/** A huge number in a file easily becomes the size of an array. */
const MOST_GROWTH_KIB = 1 << 20;

class MemoryExcess extends AgentFailure {
  constructor(readonly seconds: number) {
    super("timeout", "was stopped when it had taken 1 GiB of memory without answering");
  }
}

/** If the agent was stopped for taking memory: a timeout that is short enough for whoever tries the same. */
export function safeSecondsOf(failure: AgentFailure): number | undefined {
  return failure instanceof MemoryExcess ? Math.ceil(failure.seconds * 5) / 10 : undefined;
}

export class Watchdog {
  #firstKib: number | undefined;

  constructor(public limitSeconds: number, private readonly watchesMemory: boolean) {}

  /** Throws an AgentFailure to end a wait that has lasted `seconds`. */
  inspect(awaited: string, pid: number | undefined, seconds: number): void {
    if (seconds >= this.limitSeconds) throw timedOut(awaited, Math.ceil(this.limitSeconds * 10) / 10);
    if (!this.watchesMemory) return;
    const kib = Number(statusOf(pid, "VmRSS") ?? 0);
    this.#firstKib ??= kib;
    if (kib - this.#firstKib >= MOST_GROWTH_KIB) throw new MemoryExcess(seconds);
  }
}
