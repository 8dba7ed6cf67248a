// Keeps copies of an agent from changing the machine. docs/confinement.md says what holds.
import type { ChildSetup, ProcessGroup } from "../system/child.ts";
import { closeDescriptor, makePipe, type Pipe } from "../system/descriptors.ts";
import type { Instrument } from "../transports/instrument.ts";
import { gapsOf, strongestBackstop } from "./kernel.ts";
import { newStorePath, privateFileAt } from "./store.ts";
import { SupervisedProcess } from "./supervised_process.ts";

/** One private view of the file system. Copies that start in it one after another see each other's files. */
export class Sandbox implements Disposable {
  #store: { path: string; lifeline: Pipe } | undefined;
  /** Their supervisors wait to remove the store, which must happen even if we are killed between two copies. */
  readonly #copies = new Set<SupervisedProcess>();

  /** Makes one process a confined copy, which logs to its stderr. */
  instrument(): Instrument {
    return {
      // The supervisor puts its own pid here.
      environment: { DBPMDA_IS_COPY: "1", DBPMDA_SUPERVISOR: "" },
      descriptors: [],
      isCopy: true,
      start: (command, setup, takesLibraries): ProcessGroup => this.#start(command, setup, takesLibraries),
      privateFileAt: (path: string): string | undefined => this.#store && privateFileAt(this.#store.path, path),
      close(): void {},
    };
  }

  #start(command: readonly string[], setup: ChildSetup, takesLibraries: boolean): ProcessGroup {
    const { path, lifeline } = this.#store ??= { path: newStorePath(), lifeline: makePipe("reads") };
    const copy = new SupervisedProcess(command, setup, { path, lifeline: lifeline.theirs }, takesLibraries);
    for (const earlier of this.#copies) {
      if (!earlier.isStopped) continue;
      earlier.dismissSupervisor();
      this.#copies.delete(earlier);
    }
    this.#copies.add(copy);
    copy.requireStarted();
    return copy;
  }

  /** Ends the copies that still run, and removes their files. Safe to repeat. */
  close(): void {
    if (!this.#store) return;
    for (const copy of this.#copies) copy.stop(0);
    closeDescriptor(this.#store.lifeline.ours);
    closeDescriptor(this.#store.lifeline.theirs);
    for (const copy of this.#copies) copy.awaitSupervisor();
    this.#copies.clear();
    this.#store = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** The protections that this kernel lacks, as sentences. */
export function confinementNotes(): string[] {
  return gapsOf(strongestBackstop());
}

export function isFullyConfined(): boolean {
  return confinementNotes().length === 0;
}
