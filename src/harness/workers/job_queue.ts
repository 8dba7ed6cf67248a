// The memory that workers share: their configuration, the number of the next job, and the keys that have been claimed.
import { SharedMemory } from "../../system/shared_memory.ts";

const Word = { NEXT_JOB: 0, CONFIG_BYTES: 1, CLAIMS: 2 } as const;
const CLAIM_SLOTS = 1 << 16;
const HEADER_BYTES = (Word.CLAIMS + CLAIM_SLOTS) * Uint32Array.BYTES_PER_ELEMENT;

/** For plain data, with its maps, bytes and big integers. */
export function serializer(): Pick<typeof import("node:v8"), "serialize" | "deserialize"> {
  return process.getBuiltinModule("node:v8");
}

/** FNV-1a, and never 0. */
function digestOf(text: string): number {
  let digest = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) digest = Math.imul(digest ^ text.charCodeAt(i), 0x01000193);
  return digest >>> 0 || 1;
}

export class JobQueue<Config> {
  readonly #words: Uint32Array;

  constructor(readonly memory: SharedMemory) {
    this.#words = new Uint32Array(memory.view(0, HEADER_BYTES));
  }

  static create<Config>(config: Config): JobQueue<Config> {
    const bytes = serializer().serialize(config);
    const queue = new JobQueue<Config>(SharedMemory.create(HEADER_BYTES + bytes.length));
    queue.#words[Word.CONFIG_BYTES] = bytes.length;
    new Uint8Array(queue.memory.view(HEADER_BYTES, bytes.length)).set(bytes);
    return queue;
  }

  readConfig(): Config {
    const bytes = new Uint8Array(this.memory.view(HEADER_BYTES, this.#words[Word.CONFIG_BYTES]));
    return serializer().deserialize(bytes.slice());
  }

  /** Each worker goes through the same `jobs`. This yields those that no other has taken, each with its number. */
  *take<Job>(jobs: Iterable<Job>): Generator<[Job, number]> {
    let wanted = Atomics.add(this.#words, Word.NEXT_JOB, 1);
    let number = 0;
    for (const job of jobs) {
      if (number++ < wanted) continue;
      yield [job, wanted];
      wanted = Atomics.add(this.#words, Word.NEXT_JOB, 1);
    }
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
