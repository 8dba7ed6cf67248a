// `probe on`: the heap probe in the open agent itself.
import { LeakCounter } from "../harness/resources/leak_counter.ts";
import { Checking, HeapProbe } from "../probe/heap_probe.ts";
import type { Instrument } from "../transports/instrument.ts";

export class Probing {
  isOn = false;
  #watched: LeakCounter | undefined;

  /** Of the agent that was started last, if that was with the probe. */
  get watched(): LeakCounter | undefined {
    return this.#watched;
  }

  /** For an agent that is about to start. */
  instruments(): Instrument[] {
    this.#watched = undefined;
    if (!this.isOn) return [];
    const probe = new HeapProbe();
    probe.setChecking(Checking.UTMOST);
    this.#watched = new LeakCounter(probe);
    return [probe];
  }
}
