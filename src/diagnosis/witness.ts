// Our side of what an agent's process tells us about its own crash.
import { bytesToText } from "../codec/text.ts";
import type { Instrument } from "../probe/instrument.ts";
import { closeDescriptor, makePipe, readSome } from "../system/descriptors.ts";

const BACKTRACE_BYTES = 1 << 16;

export class Witness implements Instrument {
  readonly environment: Record<string, string>;
  readonly descriptors: number[];
  readonly #pipe = makePipe("writes");
  #backtrace: string[] = [];

  constructor() {
    this.environment = { DBPMDA_WITNESS_FD: String(this.#pipe.theirs) };
    this.descriptors = [this.#pipe.theirs];
  }

  backtrace(): string[] {
    const bytes = new Uint8Array(BACKTRACE_BYTES);
    const length = readSome(this.#pipe.ours, bytes, 0, bytes.length, 0);
    if (length > 0) this.#backtrace = bytesToText(bytes, 0, length).split("\n").filter(Boolean);
    return this.#backtrace;
  }

  close(): void {
    [this.#pipe.ours, this.#pipe.theirs].forEach(closeDescriptor);
  }
}
