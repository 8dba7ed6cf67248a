// The memory that the workers share: what they are to do, which job is next, and which faults are spoken for.
import { SharedMemory } from "../system/shared_memory.ts";

const Word = { NEXT_JOB: 0, BRIEFING_BYTES: 1, CLAIMS: 2 } as const;
const CLAIM_SLOTS = 1 << 16;
const HEADER_BYTES = (Word.CLAIMS + CLAIM_SLOTS) * Uint32Array.BYTES_PER_ELEMENT;

function v8(): typeof import("node:v8") {
  return process.getBuiltinModule("node:v8");
}

/** FNV-1a, and never 0. */
function digestOf(text: string): number {
  let digest = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) digest = Math.imul(digest ^ text.charCodeAt(i), 0x01000193);
  return digest >>> 0 || 1;
}

export class Ledger<Briefing> {
  readonly #words: Uint32Array;

  constructor(readonly memory: SharedMemory) {
    this.#words = new Uint32Array(memory.view(0, HEADER_BYTES));
  }

  static create<Briefing>(briefing: Briefing): Ledger<Briefing> {
    const bytes = v8().serialize(briefing);
    const ledger = new Ledger<Briefing>(SharedMemory.create(HEADER_BYTES + bytes.length));
    ledger.#words[Word.BRIEFING_BYTES] = bytes.length;
    new Uint8Array(ledger.memory.view(HEADER_BYTES, bytes.length)).set(bytes);
    return ledger;
  }

  readBriefing(): Briefing {
    return v8().deserialize(new Uint8Array(this.memory.view(HEADER_BYTES, this.#words[Word.BRIEFING_BYTES])).slice());
  }

  /** Its number in the plan. */
  takeJob(): number {
    return Atomics.add(this.#words, Word.NEXT_JOB, 1);
  }

  /** Returns whether it was there, and puts `entry` in its place if not. */
  #exchange(digest: number, entry: number): boolean {
    for (let step = 0; step < CLAIM_SLOTS; step++) {
      const found = Atomics.compareExchange(this.#words, Word.CLAIMS + (digest + step) % CLAIM_SLOTS, 0, entry);
      if (found === 0 || found === digest) return found === digest;
    }
    return true;
  }

  isClaimed(key: string): boolean {
    return this.#exchange(digestOf(key), 0);
  }

  /** Returns false if a worker has claimed it before. */
  claim(key: string): boolean {
    return !this.#exchange(digestOf(key), digestOf(key));
  }
}
