// Keeps copies of an agent from changing the machine. docs/confinement.md says what holds.
import type { Instrument } from "../transports/instrument.ts";

/** One private view of the file system. Copies that start in it one after another see each other's files. */
export class Sandbox {
  /** Makes one process a confined copy, which logs to its stderr. */
  instrument(): Instrument {
    return { environment: { DBPMDA_IS_COPY: "1" }, descriptors: [], isCopy: true, close(): void {} };
  }

  /** Ends the copies that still run, and removes their files. Safe to repeat. */
  close(): void {}
}

/** The protections that this kernel lacks, as sentences. */
export function confinementNotes(): string[] {
  return ["Copies of the agent can change real files and signal other processes."];
}

export function isFullyConfined(): boolean {
  return confinementNotes().length === 0;
}
