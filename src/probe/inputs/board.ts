// The memory that we share with native/probe/inputs: feeds go in, and a journal of reads comes out.
import { SharedMemory } from "../../system/shared_memory.ts";
import type { Instrument } from "../../transports/instrument.ts";
import { type Answer, answersRead, withFoldersAbove, writeTable } from "./feed_table.ts";
import { type Note, NoteKind, takeNotes } from "./journal.ts";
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
/** The limit on fed content, and room for the names and entries. */
const TABLE_BYTES = MAX_TOTAL_BYTES + (64 << 20);
/** Each layer has two tables, so that the agent's threads never see one half written. */
const JOURNAL_OFFSET = HEADER_BYTES + 4 * TABLE_BYTES;

/** Those that any agent of this process has been given, the open one or a copy. */
const readAnswers = new WeakSet<Answer>();

/** Several processes may use it in turn, but not at once. */
export class InputBoard {
  readonly instrument: Instrument;
  /** The functions, such as statfs, from which the agent's own code got input that cannot be fed. `takeNotes` adds them. */
  readonly calls: Set<string> = new Set();
  readonly #memory = SharedMemory.create(JOURNAL_OFFSET + TABLE_BYTES);
  readonly #header = new Uint32Array(this.#memory.view(0, HEADER_BYTES));
  /** By offset. They are kept, since the runtime counts the size of each new view towards its next collection. */
  readonly #rooms = new Map<number, ArrayBuffer>();
  #journalRead = 0;
  /** The feeds, in the order of their table. */
  #fed: Answer[] = [];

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

  #publish(layer: number, answers: readonly Answer[]): Answer[] {
    const first = HEADER_BYTES + 2 * layer * TABLE_BYTES;
    const spare = this.#header[Word.TABLES + layer] === first ? first + TABLE_BYTES : first;
    const written = writeTable(answers, this.#roomAt(spare));
    Atomics.store(this.#header, Word.TABLES + layer, spare);
    Atomics.add(this.#header, Word.GENERATION, 1);
    return written;
  }

  #collectReadMarks(): void {
    if (this.#fed.length === 0) return;
    const table = this.#roomAt(this.#header[Word.TABLES + Layer.FEEDS]);
    for (const answer of answersRead(this.#fed, table)) readAnswers.add(answer);
  }

  /** Whether an agent has read, or looked for, any of these feeds: through this board, or one that is closed. */
  hasReadAny(answers: readonly Answer[]): boolean {
    this.#collectReadMarks();
    return answers.some((answer: Answer): boolean => readAnswers.has(answer));
  }

  /** Replaces all feeds. If it throws, the earlier ones stay. */
  feed(answers: readonly Answer[]): void {
    this.#collectReadMarks();
    this.#fed = this.#publish(Layer.FEEDS, withFoldersAbove(answers));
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
    for (const { kind, name, isByPcp, isEarly } of notes) {
      if (kind === NoteKind.CALL && !isByPcp && !isEarly) this.calls.add(name);
    }
    return notes.filter(({ kind }): boolean => kind !== NoteKind.CALL);
  }

  close(): void {
    this.#collectReadMarks();
    this.#fed = [];
    this.#memory.close();
  }
}
