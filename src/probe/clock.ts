// Moves on the clocks of one agent's process, so that what it keeps for a time expires. native/probe/clock is its side.
import { SharedMemory } from "../system/shared_memory.ts";
import type { Instrument } from "../transports/instrument.ts";

/** Keeps the date before 2262, where nanoseconds since 1970 no longer fit 63 bits. */
export const MAX_CLOCK_SECONDS = 100 * 365 * 86400;

export class Clock implements Instrument {
  readonly #memory = SharedMemory.create(BigInt64Array.BYTES_PER_ELEMENT);
  readonly environment: Record<string, string> = { DBPMDA_CLOCK_FD: String(this.#memory.fd) };
  readonly descriptors: number[] = [this.#memory.fd];
  #nanoseconds: BigInt64Array = new BigInt64Array(this.#memory.view(0, this.#memory.size));

  /** How far the agent's clocks are ahead of ours. */
  get seconds(): number {
    return Number(Atomics.load(this.#nanoseconds, 0)) / 1e9;
  }

  /**
   * Moves on the real-time, monotonic and boot clocks at once, up to MAX_CLOCK_SECONDS in all. A sleep, poll, select or
   * wait on a semaphore that is then overdue ends within 4 ms, or 0.5 s if a thousand threads wait. An alarm or a wait on a condition variable ends then too
   * if some thread is in such a wait, and otherwise as the next request arrives. Other waits that have begun, the times
   * of files and /proc/uptime keep to the machine's time.
   */
  advance(seconds: number): void {
    if (!(seconds >= 0)) throw new RangeError(`a clock cannot be advanced by ${seconds} seconds`);
    const step = Math.min(seconds, MAX_CLOCK_SECONDS - this.seconds);
    Atomics.add(this.#nanoseconds, 0, BigInt(Math.max(0, Math.round(step * 1e9))));
  }

  close(): void {
    this.#nanoseconds = this.#nanoseconds.slice();
    this.#memory.close();
  }
}
