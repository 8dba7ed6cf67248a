// Lines from a descriptor, as they arrive, in any encoding and with any line ending that a script may have.
import type { FileEncoding } from "../codec/encoding.ts";
import { bytesToText, textToBytes } from "../codec/text.ts";
import { readSome, SLICE_MS, SystemError } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";
import { throwIfSignalled } from "../system/signals.ts";
import { readableEncodingOf } from "../system/text_file.ts";

export const MAX_LINE_BYTES = 16 << 20;
/** After this much without a line end we give up on the input, which may be endless, like /dev/zero. */
const MAX_SKIPPED_BYTES = 1 << 30;
const CHUNK_BYTES = 1 << 16;
export const LONGEST_MARK = 4;
const NEWLINE = 0x0a;
const RETURN = 0x0d;

export class LineTooLong extends RangeError {
  constructor() {
    super("The line is too long: the limit is 16 MiB");
  }
}

export class LineReader {
  readonly #chunk = new Uint8Array(CHUNK_BYTES);
  #lines: string[] = [];
  #taken = 0;
  /** The beginning of a line whose end has not come. */
  #partial: Uint8Array[] = [];
  #partialBytes = 0;
  #isSkipping = false;
  #hasEnded = false;
  #endedInReturn = false;
  #toUtf8: ((bytes: Uint8Array) => Uint8Array) | undefined;

  /** `whileIdle` is called before each wait. */
  constructor(private readonly fd: number, private readonly whileIdle: () => void) {}

  #read(least: number): Uint8Array {
    let length = 0;
    while (length < least && !(length > 0 && this.#chunk[length - 1] === NEWLINE)) {
      this.whileIdle();
      const count = readSome(this.fd, this.#chunk, length, CHUNK_BYTES - length, SLICE_MS);
      throwIfSignalled();
      if (count > 0) length += count;
      else if (count === Errno.EAGAIN) continue;
      else {
        this.#hasEnded = true;
        // A terminal that has hung up gives EIO.
        if (count < 0 && count !== Errno.EIO) throw new SystemError(count);
        break;
      }
    }
    return this.#chunk.subarray(0, length);
  }

  #encodingOf(first: Uint8Array): FileEncoding {
    try {
      return readableEncodingOf(first);
    } catch (error) {
      this.#hasEnded = true;
      throw error;
    }
  }

  #readUtf8(): Uint8Array {
    if (this.#toUtf8) return this.#toUtf8(this.#read(1));
    const first = this.#read(LONGEST_MARK);
    const { name, markLength } = this.#encodingOf(first);
    const decoder = name === "utf-8" ? undefined : new TextDecoder(name);
    this.#toUtf8 = decoder ? (bytes) => textToBytes(decoder.decode(bytes, { stream: true })) : (bytes) => bytes;
    return this.#toUtf8(first.subarray(markLength));
  }

  #takePartial(last: Uint8Array): string {
    const whole = new Uint8Array(this.#partialBytes + last.length);
    let at = 0;
    for (const part of [...this.#partial, last]) {
      whole.set(part, at);
      at += part.length;
    }
    this.#partial = [];
    this.#partialBytes = 0;
    return bytesToText(whole);
  }

  #fill(): void {
    let bytes = this.#readUtf8();
    if (this.#endedInReturn) bytes = bytes.subarray(bytes.findIndex((byte) => byte !== RETURN) >>> 0);
    if (this.#endedInReturn && bytes[0] === NEWLINE) bytes = bytes.subarray(1);
    const end = Math.max(bytes.lastIndexOf(NEWLINE), bytes.lastIndexOf(RETURN)) + 1;
    const wasSkipping = this.#isSkipping;
    this.#endedInReturn = bytes.at(-1) === RETURN;
    this.#taken = 0;
    this.#lines = [];
    if (end > 0) {
      if (wasSkipping) this.#partialBytes = 0;
      this.#isSkipping = false;
      this.#lines = this.#takePartial(bytes.subarray(0, end)).split(/\r*\n|\r/).slice(wasSkipping ? 1 : 0, -1);
    }
    if (!this.#isSkipping) this.#partial.push(bytes.slice(end));
    this.#partialBytes += bytes.length - end;
    if (this.#partialBytes > MAX_SKIPPED_BYTES) this.#hasEnded = true;
    if (this.#isSkipping) return;
    if (this.#partialBytes > MAX_LINE_BYTES) {
      this.#isSkipping = true;
      this.#partial = [];
      throw new LineTooLong();
    }
    if (this.#hasEnded && this.#partialBytes > 0) this.#lines.push(this.#takePartial(new Uint8Array(0)));
  }

  /** Nothing at the end. After a LineTooLong it goes on with the next line. */
  next(): string | undefined {
    while (this.#taken === this.#lines.length && !this.#hasEnded) this.#fill();
    return this.#taken < this.#lines.length ? this.#lines[this.#taken++] : undefined;
  }
}
