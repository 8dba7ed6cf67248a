// The memory that we share with native/probe/inputs: feeds go in, and a journal of reads comes out.
import { SharedMemory } from "../../system/shared_memory.ts";
import type { Instrument } from "../../transports/instrument.ts";
import { type Answer, withFoldersAbove, writeTable } from "./feed_table.ts";
import { type Note, takeNotes } from "./journal.ts";
import { MAX_TOTAL_BYTES } from "./limits.ts";

/** The words of `struct input_board`. */
const Word = {
  ENTRIES: 0,
  GENERATION: 1,
  TABLES: 2,
  HITS: 4,
  JOURNAL_OFFSET: 5,
  JOURNAL_SIZE: 6,
  JOURNAL_USED: 7,
  JOURNAL_LOSSES: 8,
  EPOCH: 9,
} as const;
const Layer = { DAMAGE: 0, FEEDS: 1 } as const;
const HEADER_BYTES = 4096;
/** With room for names. */
const TABLE_BYTES = MAX_TOTAL_BYTES + (64 << 20);
/** Each layer has two tables, so that the agent's threads never see one half written. */
const JOURNAL_OFFSET = HEADER_BYTES + 4 * TABLE_BYTES;

/** It may serve one process after another. */
export class InputBoard {
  readonly instrument: Instrument;
  readonly #memory = SharedMemory.create(JOURNAL_OFFSET + TABLE_BYTES);
  readonly #header = new Uint32Array(this.#memory.view(0, HEADER_BYTES));
  /** By offset. The runtime counts each new view as so much garbage. */
  readonly #rooms = new Map<number, ArrayBuffer>();
  #journalRead = 0;

  constructor(keepsJournal: boolean = false) {
    const { fd } = this.#memory;
    this.instrument = { environment: { DBPMDA_INPUTS_FD: String(fd) }, descriptors: [fd], close(): void {} };
    if (keepsJournal) this.#header.set([JOURNAL_OFFSET, TABLE_BYTES], Word.JOURNAL_OFFSET);
  }

  /** Goes up whenever the probe gets into a process. */
  get entries(): number {
    return this.#header[Word.ENTRIES];
  }

  /** Goes up whenever the agent is given damaged input. */
  get hits(): number {
    return this.#header[Word.HITS];
  }

  /** Whether the agent read more at once than the journal holds. */
  get hasLostNotes(): boolean {
    return this.#header[Word.JOURNAL_LOSSES] > 0;
  }

  #roomAt(offset: number): ArrayBuffer {
    if (!this.#rooms.has(offset)) this.#rooms.set(offset, this.#memory.view(offset, TABLE_BYTES));
    return this.#rooms.get(offset)!;
  }

  #publish(layer: number, answers: readonly Answer[]): void {
    const first = HEADER_BYTES + 2 * layer * TABLE_BYTES;
    const spare = this.#header[Word.TABLES + layer] === first ? first + TABLE_BYTES : first;
    writeTable(answers, this.#roomAt(spare));
    Atomics.store(this.#header, Word.TABLES + layer, spare);
    Atomics.add(this.#header, Word.GENERATION, 1);
  }

  /** In place of the feeds so far. If it throws, those stay. */
  feed(answers: readonly Answer[]): void {
    this.#publish(Layer.FEEDS, withFoldersAbove(answers));
  }

  /** A few answers that hide the feeds, and are cheap to change. */
  damage(answers: readonly Answer[]): void {
    this.#publish(Layer.DAMAGE, answers);
  }

  /** What the agent has read since the last call. */
  takeNotes(): Note[] {
    const used = Atomics.load(this.#header, Word.JOURNAL_USED);
    const { notes, end } = takeNotes(this.#roomAt(JOURNAL_OFFSET), this.#journalRead, used);
    const isEmptied = Atomics.compareExchange(this.#header, Word.JOURNAL_USED, end, 0) === end;
    this.#journalRead = isEmptied ? 0 : end;
    Atomics.add(this.#header, Word.EPOCH, 1);
    return notes;
  }

  close(): void {
    this.#memory.close();
  }
}
