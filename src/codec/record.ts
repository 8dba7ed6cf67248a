// Records: the little-endian words and texts in which PDUs cross the WASM boundary (docs/wasm-abi.md).
import { viewOf } from "./bytes.ts";
import { INTEGER_RANGES, ValueType } from "./constants.ts";
import {
  array,
  bigInteger,
  type Field,
  HIGHEST_INT,
  HIGHEST_UINT,
  inside,
  integer,
  LOWEST_INT,
  Mistake,
  outOfRange,
  string,
  wrongType,
} from "./mistakes.ts";
import { bytesToText, isExactText, textToBytes, writeText } from "./text.ts";

const KEPT_BYTES = 1 << 20;
/** The highest number that 64 signed bits can hold. Those above it would round to 2^63, which they cannot. */
const HIGHEST_TIME = 2 ** 63 - 1024;

function padded(length: number): number {
  return (length + 3) & ~3;
}

function checkExact(text: string, field: Field): void {
  if (!isExactText(text)) throw new Mistake(RangeError, field, "has a lone surrogate that stands for no stray byte");
}

/** The bytes of a string that would decode as itself. */
export function exactBytes(text: unknown, field: Field): Uint8Array {
  checkExact(string(text, field), field);
  return textToBytes(text as string);
}

export class RecordReader {
  constructor(readonly bytes: Uint8Array, readonly view: DataView, public at: number, readonly end: number) {}

  get isAtEnd(): boolean {
    return this.at >= this.end;
  }

  /** Steps over `length` bytes and their padding, and returns where they start. */
  take(length: number): number {
    const start = this.at;
    this.at += padded(length);
    return start;
  }

  int(): number {
    return this.view.getInt32(this.take(4), true);
  }

  uint(): number {
    return this.int() >>> 0;
  }

  long(): bigint {
    return this.view.getBigInt64(this.take(8), true);
  }

  /** A long, as the nearest number. */
  time(): number {
    return Math.min(Number(this.long()), HIGHEST_TIME);
  }

  blob(length: number): Uint8Array {
    const start = this.take(length);
    return this.bytes.slice(start, start + length);
  }

  text(length: number = this.int()): string {
    const start = this.take(length);
    return bytesToText(this.bytes, start, start + length);
  }

  list<Item>(readItem: (reader: RecordReader) => Item, count: number = this.int()): Item[] {
    const items: Item[] = [];
    for (let i = 0; i < count; i++) items.push(readItem(this));
    return items;
  }
}

type ItemWriter<Item> = (record: RecordWriter, item: Item, index: number) => void;

export class RecordWriter {
  bytes: Uint8Array = new Uint8Array(1024);
  view: DataView = new DataView(this.bytes.buffer);
  length = 0;

  #resize(capacity: number): void {
    const kept = this.bytes.subarray(0, this.length);
    this.bytes = new Uint8Array(capacity);
    this.bytes.set(kept);
    this.view = new DataView(this.bytes.buffer);
  }

  reset(): this {
    this.length = 0;
    if (this.bytes.length > KEPT_BYTES) this.#resize(KEPT_BYTES);
    return this;
  }

  /** Adds `length` bytes, and returns where they start. `bytes` and `view` may be new afterwards. */
  extend(length: number): number {
    if (this.length + length + 8 > this.bytes.length) this.#resize((this.length + length) * 2);
    this.length += length;
    return this.length - length;
  }

  pad(): void {
    while (this.length & 3) this.bytes[this.length++] = 0;
  }

  /** Adds a word that is ours, or checked already. The methods that take a field check what they are given. */
  word(value: number): void {
    const at = this.extend(4);
    this.view.setInt32(at, value, true);
  }

  long(value: bigint): void {
    const at = this.extend(8);
    this.view.setBigInt64(at, value, true);
  }

  int(value: unknown, field: Field): void {
    this.word(integer(value, field, LOWEST_INT, HIGHEST_INT));
  }

  uint(value: unknown, field: Field): void {
    this.word(integer(value, field, 0, HIGHEST_UINT));
  }

  /** A PMID or an instance domain. PCP's own sources write the null one as -1, too. */
  identifier(value: unknown, field: Field): void {
    this.uint(value === -1 ? HIGHEST_UINT : value, field);
  }

  /** The null instance may be written without a sign, as PM_IN_NULL is. */
  instance(value: unknown, field: Field): void {
    this.int(value === HIGHEST_UINT ? -1 : value, field);
  }

  time(value: unknown, field: Field): void {
    const time = bigInteger(value, field, ...INTEGER_RANGES[ValueType.I64]);
    if (BigInt(Number(time)) !== time) throw outOfRange(field, value, "a time that a number holds exactly");
    this.long(time);
  }

  /** Adds a string or bytes without a length or padding. */
  raw(content: unknown, field: Field): void {
    if (typeof content === "string") {
      const at = this.extend(content.length * 3);
      this.length = writeText(content, this.bytes, at);
      checkExact(content, field);
      return;
    }
    const bytes = viewOf(content);
    if (!bytes) throw wrongType(field, content, "a string");
    const at = this.extend(bytes.length);
    this.bytes.set(bytes, at);
  }

  text(content: unknown, field: Field, terminator: string = ""): void {
    const lengthAt = this.extend(4);
    this.raw(content, field);
    if (terminator) this.raw(terminator, field);
    this.view.setInt32(lengthAt, this.length - lengthAt - 4, true);
    this.pad();
  }

  /** The items without their count. Each one's field is its index. */
  items<Item>(items: readonly Item[], field: Field, writeItem: ItemWriter<Item>): void {
    try {
      for (let index = 0; index < items.length; index++) writeItem(this, items[index], index);
    } catch (error) {
      throw inside(field, error);
    }
  }

  list<Item>(items: readonly Item[], field: Field, writeItem: ItemWriter<Item>): void {
    this.word(array(items, field).length);
    this.items(items, field, writeItem);
  }
}
