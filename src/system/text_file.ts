// Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending.
import { bytesToText } from "../codec/text.ts";

export const MAX_TEXT_FILE_BYTES = 256 << 20;

export interface Encoding {
  utf16?: "utf-16le" | "utf-16be";
  markLength: number;
}

/** Judges by the first bytes. Without a mark, a NUL beside the first character gives UTF-16 away. */
export function detectEncoding([first, second, third]: Uint8Array): Encoding {
  if (first === 0xef && second === 0xbb && third === 0xbf) return { markLength: 3 };
  if (first === 0xff && second === 0xfe) return { utf16: "utf-16le", markLength: 2 };
  if (first === 0xfe && second === 0xff) return { utf16: "utf-16be", markLength: 2 };
  if (first > 0 && second === 0) return { utf16: "utf-16le", markLength: 0 };
  return first === 0 && second > 0 ? { utf16: "utf-16be", markLength: 0 } : { markLength: 0 };
}

export function decodeTextFile(bytes: Uint8Array): string {
  const { utf16, markLength } = detectEncoding(bytes);
  const text = utf16 ? new TextDecoder(utf16).decode(bytes) : bytesToText(bytes, markLength);
  return text.includes("\r") ? text.replace(/\r+\n|\r/g, "\n") : text;
}

/** Reads in steps, so that a file without an end, such as /dev/zero, is refused. */
export function readTextFile(path: string): string {
  const file = Deno.openSync(path);
  try {
    let bytes = new Uint8Array(Math.min(file.statSync().size, MAX_TEXT_FILE_BYTES) + 4096);
    let length = 0;
    for (let count; (count = file.readSync(bytes.subarray(length)));) {
      length += count;
      if (length > MAX_TEXT_FILE_BYTES) throw new RangeError("the file is above the limit of 256 MiB");
      if (length === bytes.length) {
        bytes = new Uint8Array(bytes.buffer.transfer(Math.min(length * 4, MAX_TEXT_FILE_BYTES + 1)));
      }
    }
    return decodeTextFile(bytes.subarray(0, length));
  } finally {
    file.close();
  }
}
