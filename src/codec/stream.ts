// Splits a stream of bytes, arriving in pieces of any size, into PDUs.
import { bytesFrom, type ByteSource } from "./bytes.ts";
import { decode, faultIn, typeNumberOf, wireName } from "./codec.ts";
import { copyOf, sharedCore } from "./core.ts";
import type { Pdu } from "./pdu.ts";
import { PduError } from "./pdu_error.ts";

const HEADER_BYTES = 12;
const USUAL_BYTES = 1 << 16;

/** Holds the bytes that have arrived, and gives them back one PDU at a time. */
export class FrameBuffer {
  /** New bytes go in from `end`, after `makeRoom`. */
  bytes: Uint8Array = new Uint8Array(USUAL_BYTES);
  end = 0;
  #start = 0;
  /** The length of the PDU that is arriving, once its header is whole. */
  #frameLength = 0;

  get length(): number {
    return this.end - this.#start;
  }

  /** Returns how many bytes fit after `end`: at least `wanted`. */
  makeRoom(wanted: number = 1): number {
    if (this.bytes.length - this.end < wanted) {
      // Growth follows the bytes that came, not the length that the peer claims.
      const needed = this.length + wanted;
      const held = this.bytes.subarray(this.#start, this.end);
      const capacity = needed <= this.#frameLength ? Math.min(needed * 16, this.#frameLength) : needed * 2;
      if (capacity > this.bytes.length) this.bytes = new Uint8Array(capacity);
      this.bytes.set(held);
      this.#start = 0;
      this.end = held.length;
    }
    return this.bytes.length - this.end;
  }

  append(chunk: Uint8Array): void {
    this.makeRoom(chunk.length);
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** Removes and returns the first `length` bytes. */
  take(length: number): Uint8Array {
    let taken = this.bytes;
    if (length === taken.length) this.bytes = new Uint8Array(USUAL_BYTES);
    else taken = copyOf(this.bytes, this.#start, length);
    this.#start += length;
    this.#frameLength = 0;
    if (this.#start === this.end) this.#start = this.end = 0;
    return taken;
  }

  /** The next whole PDU, if it has arrived. Throws a PduError, and keeps the bytes, if they start no PDU. */
  next(): Uint8Array | undefined {
    if (this.#frameLength === 0 && this.length > 0) {
      const core = sharedCore();
      const length = core.exports.frame(core.load(this.bytes, this.#start, Math.min(this.length, HEADER_BYTES)));
      if (length < 0) throw faultIn(core, this.#typeNumber());
      this.#frameLength = length;
    }
    return this.#frameLength > 0 && this.#frameLength <= this.length ? this.take(this.#frameLength) : undefined;
  }

  /** How many bytes come before the first that look like a PDU's header; `length` if none do. */
  bytesBeforeFrame(): number {
    const core = sharedCore();
    return core.exports.find_frame(core.load(this.bytes, this.#start, this.length));
  }

  /** How many bytes at the front are text, when nothing but a PDU follows them; else 0. */
  leadingTextLength(): number {
    const held = this.bytes.subarray(this.#start, this.end);
    const beforeFrame = this.bytesBeforeFrame();
    // A header starts with a NUL unless its PDU is huge, and text has none.
    const firstNul = held.indexOf(0);
    if (firstNul < 0 || beforeFrame <= firstNul) return beforeFrame;
    return held.length - firstNul < HEADER_BYTES && wireName(this.#typeNumber()) === "" ? firstNul : 0;
  }

  /** What is wrong if no more bytes come. */
  truncation(): PduError {
    const expected = this.#frameLength ? `the ${this.#frameLength} bytes that its header promised` : "a header";
    return new PduError(
      wireName(this.#typeNumber()),
      "the data",
      this.length,
      `stops short of ${expected}: it is truncated`,
    );
  }

  #typeNumber(): number {
    return typeNumberOf(this.bytes.subarray(this.#start, this.end));
  }
}

/** Decodes a stream. After a PduError it goes on from the next PDU. */
export class PduDecoder {
  readonly #frames = new FrameBuffer();
  #delayed: PduError | undefined;

  /** Returns the PDUs that `chunk` completes. If a bad PDU follows good ones, the next call throws for it. */
  push(chunk: ByteSource): Pdu[] {
    this.#frames.append(bytesFrom(chunk, "chunk", "decode"));
    this.#throwDelayed();
    const pdus: Pdu[] = [];
    try {
      for (let frame; (frame = this.#nextFrame());) pdus.push(decode(frame));
    } catch (error) {
      if (!(error instanceof PduError) || pdus.length === 0) throw error;
      this.#delayed = error;
    }
    return pdus;
  }

  /** Returns any PDUs that followed a bad one, and throws if the stream has stopped inside a PDU. */
  end(): Pdu[] {
    const pdus = this.push(new Uint8Array(0));
    if (pdus.length > 0 || this.#frames.length === 0) return pdus;
    const error = this.#frames.truncation();
    this.#frames.take(this.#frames.length);
    throw error;
  }

  #nextFrame(): Uint8Array | undefined {
    try {
      return this.#frames.next();
    } catch (error) {
      this.#frames.take(Math.max(1, this.#frames.bytesBeforeFrame()));
      throw error;
    }
  }

  #throwDelayed(): void {
    const error = this.#delayed;
    this.#delayed = undefined;
    if (error) throw error;
  }
}
