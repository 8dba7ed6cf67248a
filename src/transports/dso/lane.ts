// Our end of native/dso/lane.h: the way to a DSO's host that needs no system call.
// Without it, the benchmark's 20,000 fetches from an isolated DSO take half as long again.
import { withRecord } from "../../codec/codec.ts";
import { SystemError } from "../../system/descriptors.ts";
import { nativeFunctions } from "../../system/native.ts";
import { SharedMemory } from "../../system/shared_memory.ts";

const LANE_BYTES = 8192;
const RECORD_OFFSET = 64;

export const LaneOutcome = { NOT_SENT: -1, REPLY_BY_PIPE: -2 } as const;

const native = nativeFunctions({
  lane_ask: { parameters: ["buffer", "u32", "buffer", "u32", "u32"], result: "i32" },
  lane_close: { parameters: ["buffer", "u32"], result: "void" },
});

/** Shared memory counts as a file, so `ulimit -f` can forbid it. */
function memoryIfAllowed(): SharedMemory | undefined {
  try {
    return SharedMemory.create(LANE_BYTES);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
  }
}

export class Lane {
  readonly #memory = memoryIfAllowed();
  readonly #whole = new Uint8Array(this.#memory?.view(0, LANE_BYTES) ?? new ArrayBuffer(0));
  /** The shared bytes, which start with the last reply's record. */
  readonly record: Uint8Array = this.#whole.subarray(RECORD_OFFSET);
  /** The number of messages sent to the host, by lane or by pipe. */
  #messages = 0;
  #isClosed = this.#memory === undefined;

  readonly #askWithRecord = (memory: Uint8Array, at: number, length: number): number =>
    native().lane_ask(this.#whole, this.#messages, memory as Uint8Array<ArrayBuffer>, at, length);

  /** Nothing if there is no lane, and so all goes by pipe. */
  get fd(): number | undefined {
    return this.#memory?.fd;
  }

  /** Returns the length of the reply's record, or a LaneOutcome. */
  ask(request: Uint8Array): number {
    const outcome = this.#isClosed ? LaneOutcome.NOT_SENT : withRecord(request, this.#askWithRecord);
    if (outcome !== LaneOutcome.NOT_SENT) this.#messages++;
    return outcome;
  }

  /** Call it for each message that goes by pipe. */
  notePiped(): void {
    if (!this.#isClosed) native().lane_close(this.#whole, this.#messages++);
  }

  close(): void {
    this.#isClosed = true;
    this.#memory?.close();
  }
}
