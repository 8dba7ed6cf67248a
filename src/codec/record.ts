// Records: the little-endian words and texts in which PDUs cross the WASM boundary (docs/wasm-abi.md).
import { bytesToText, writeText } from "./text.ts";

const KEPT_BYTES = 1 << 20;

function padded(length: number): number {
  return (length + 3) & ~3;
}

export class RecordReader {
  constructor(readonly bytes: Uint8Array, readonly view: DataView, public at: number) {}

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

  int(value: number): void {
    if ((value | 0) !== value && value >>> 0 !== value) throw new RangeError(`${value} is not a 32-bit integer`);
    const at = this.extend(4);
    this.view.setInt32(at, value, true);
  }

  long(value: bigint): void {
    if (value < -(1n << 63n) || value >= 1n << 64n) throw new RangeError(`${value} is not a 64-bit integer`);
    const at = this.extend(8);
    this.view.setBigInt64(at, value, true);
  }

  /** Adds bytes or text without a length or padding. */
  raw(content: Uint8Array | string): void {
    const at = this.extend(typeof content === "string" ? content.length * 3 : content.length);
    if (typeof content === "string") this.length = writeText(content, this.bytes, at);
    else this.bytes.set(content, at);
  }

  text(content: Uint8Array | string): void {
    if (typeof content !== "string" && !(content instanceof Uint8Array)) throw new TypeError(`${content} is not text`);
    const lengthAt = this.extend(4);
    this.raw(content);
    this.view.setInt32(lengthAt, this.length - lengthAt - 4, true);
    this.pad();
  }

  list<Item>(items: readonly Item[], writeItem: (writer: RecordWriter, item: Item) => void): void {
    this.int(items.length);
    for (let i = 0; i < items.length; i++) writeItem(this, items[i]);
  }
}
