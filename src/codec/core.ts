// An instance of the WASM module. No pointer leaves this folder.
import { WASM_BASE64 } from "#codec-wasm";
import type { Bytes } from "./bytes.ts";
import { RecordReader } from "./record.ts";
import { bytesToText } from "./text.ts";

export interface CoreExports {
  memory: WebAssembly.Memory;
  input(length: number): number;
  output(length: number): number;
  frame(length: number): number;
  find_frame(length: number): number;
  decode(length: number): number;
  encode(length: number): number;
  outline(length: number): number;
  describe(length: number, maxLines: number): number;
  dump_begin(pduLength: number, length: number): number;
  dump_next(answer: number): number;
  dump_state(): number;
  dump_seconds(): number;
  dump_indom(): number;
  dump_instance(): number;
  format_desc(length: number): number;
  format_units(length: number): number;
  format_number(value: number, precision: number): number;
  format_error(code: number): number;
  format_error_name(code: number): number;
  format_pmid(pmid: number): number;
  format_indom(indom: number): number;
  format_pdu_type(type: number): number;
}

export interface Fault {
  offset: number;
  field: string;
  reason: string;
}

/** Below this, a loop beats making a view to copy through. */
const SHORT_COPY = 96;

type Prefault = (memory: Uint8Array, start: number, length: number) => void;

let prefault: Prefault | undefined;

/** Has memory announced before it is filled, where the platform can make use of that. */
export function prefaultWith(announce: Prefault): void {
  prefault = announce;
}

export function copyBytes(from: Uint8Array, start: number, length: number, to: Uint8Array, at: number): void {
  if (length > SHORT_COPY) prefault?.(to, at, length);
  if (length === from.length) to.set(from, at);
  else if (length > SHORT_COPY) to.set(from.subarray(start, start + length), at);
  else for (let i = 0; i < length; i++) to[at + i] = from[start + i];
}

const POOL_BYTES = 1 << 13;
let pool: ArrayBuffer | undefined;
let poolUsed = 0;

/**
 * From now on short PDUs share buffers, since making one costs more than decoding it. This is not for the library,
 * whose callers may use or transfer a result's whole buffer.
 */
export function poolShortPdus(): void {
  pool = new ArrayBuffer(POOL_BYTES);
}

export function copyOf(from: Uint8Array, start: number, length: number): Bytes {
  const copy = newBytes(length);
  copyBytes(from, start, length, copy, 0);
  return copy;
}

function newBytes(length: number): Bytes {
  if (!pool || length > POOL_BYTES / 8) return new Uint8Array(length);
  if (poolUsed + length > POOL_BYTES) {
    pool = new ArrayBuffer(POOL_BYTES);
    poolUsed = 0;
  }
  poolUsed += length;
  return new Uint8Array(pool, poolUsed - length, length);
}

export function base64ToBytes(text: string): Uint8Array<ArrayBuffer> {
  const native = (Uint8Array as { fromBase64?(text: string): Uint8Array<ArrayBuffer> }).fromBase64;
  return native ? native(text) : Uint8Array.from(atob(text), (character: string): number => character.charCodeAt(0));
}

let compiled: WebAssembly.Module | undefined;

export class Core {
  readonly exports: CoreExports;
  #bytes: Uint8Array = new Uint8Array(0);
  #view: DataView = new DataView(this.#bytes.buffer);

  constructor() {
    compiled ??= new WebAssembly.Module(base64ToBytes(WASM_BASE64));
    this.exports = { ...new WebAssembly.Instance(compiled).exports } as unknown as CoreExports;
  }

  /** The module's whole memory. A view of it is good until the next call into the module. */
  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) {
      this.#bytes = new Uint8Array(this.exports.memory.buffer);
      this.#view = new DataView(this.#bytes.buffer);
    }
    return this.#bytes;
  }

  /** Makes room for the next call's input, and returns its address. */
  reserve(length: number): number {
    const address = length < 2 ** 31 ? this.exports.input(length) : 0;
    if (address === 0) throw new RangeError(`${length} bytes do not fit in the codec's memory`);
    return address;
  }

  /** Copies the next call's input in, and returns its length. */
  load(bytes: Uint8Array, start: number = 0, length: number = bytes.length): number {
    const address = this.reserve(length);
    copyBytes(bytes, start, length, this.bytes, address);
    return length;
  }

  /** Encodes the record that is the input. A PDU is about as long as its record. */
  encodeRecord(length: number): number {
    if (length > POOL_BYTES) {
      const address = this.exports.output(length);
      if (address !== 0) prefault?.(this.bytes, address, length);
    }
    return this.exports.encode(length);
  }

  outputRecord(length: number = Infinity): RecordReader {
    const address = this.exports.output(0);
    return new RecordReader(this.bytes, this.#view, address, address + length);
  }

  outputBytes(length: number): Bytes {
    const address = this.exports.output(0);
    return copyOf(this.bytes, address, length);
  }

  outputText(length: number): string {
    const address = this.exports.output(0);
    return bytesToText(this.bytes, address, address + length);
  }

  /** After a call that returned -1. */
  fault(): Fault {
    const record = this.outputRecord();
    return { offset: record.int(), field: record.text(), reason: record.text() };
  }
}

let shared: Core | undefined;
let spare: Core | undefined;

export function sharedCore(): Core {
  return shared ??= new Core();
}

/**
 * Takes the shared instance for a job during which others may use the codec. They get another meanwhile: this one has
 * just checked the job's PDU, and touching that much fresh memory would take longer than the job.
 */
export function borrowCore(): Core {
  const core = sharedCore();
  shared = spare;
  spare = undefined;
  return core;
}

export function returnCore(core: Core): void {
  spare = shared;
  shared = core;
}
