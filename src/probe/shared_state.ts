// The memory that we share with the heap probe: `struct shared_state` of native/probe/shared_state.h.
import { bytesToText } from "../codec/text.ts";
import { SharedMemory } from "../system/shared_memory.ts";

export const Word = {
  TAG: 0,
  CHECKING: 1,
  SNAPSHOT: 2,
  EPOCH: 3,
  TAKEN: 4,
  WRITTEN: 5,
  HEAP: 6,
  PID: 7,
  OWN_KILOBYTES: 8,
  ALLOCATION_TO_FAIL: 9,
  ALLOCATION_COUNT: 10,
} as const;
const HEADER_BYTES = 48;
const RING_BYTES = 32 << 20;

export class SharedState {
  readonly #memory = SharedMemory.create(HEADER_BYTES + RING_BYTES);
  #words: Int32Array = new Int32Array(this.#memory.view(0, HEADER_BYTES));

  get fd(): number {
    return this.#memory.fd;
  }

  read(word: number): number {
    return Atomics.load(this.#words, word);
  }

  write(word: number, value: number): void {
    Atomics.store(this.#words, word, value);
  }

  /** The runtime would count a view of the whole ring as so much garbage. */
  #span(start: number, length: number): Uint8Array {
    return new Uint8Array(this.#memory.view(HEADER_BYTES + start, length));
  }

  /** The lines of JSON that have come since the last call. */
  takeLines(): string[] {
    const taken = this.read(Word.TAKEN);
    const length = Math.min((this.read(Word.WRITTEN) - taken) >>> 0, RING_BYTES);
    if (length === 0) return [];
    const start = (taken >>> 0) % RING_BYTES;
    const first = this.#span(start, Math.min(length, RING_BYTES - start));
    const bytes = new Uint8Array(length);
    bytes.set(first);
    bytes.set(this.#span(0, length - first.length), first.length);
    this.write(Word.TAKEN, taken + length);
    return bytesToText(bytes).split("\n").slice(0, -1);
  }

  /** The words stay readable. */
  close(): void {
    this.#words = this.#words.slice();
    this.write(Word.TAKEN, this.read(Word.WRITTEN));
    this.#memory.close();
  }
}
