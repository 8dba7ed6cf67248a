// `probe on`: the heap probe in the open agent itself.
import { Accounts } from "../fuzz/accounts.ts";
import { Care, HeapProbe } from "../probe/heap_probe.ts";
import type { Instrument } from "../transports/instrument.ts";

export interface Watched {
  probe: HeapProbe;
  accounts: Accounts;
}

export class Probing {
  isOn = false;
  #watched: Watched | undefined;

  /** Of the agent that was started last, if that was with the probe. */
  get watched(): Watched | undefined {
    return this.#watched;
  }

  /** For an agent that is about to start. */
  instruments(): Instrument[] {
    this.#watched = undefined;
    if (!this.isOn) return [];
    const probe = new HeapProbe();
    probe.takeCare(Care.UTMOST);
    this.#watched = { probe, accounts: new Accounts(probe) };
    return [probe];
  }
}
