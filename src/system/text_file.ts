// Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending.
import { encodingOf, type FileEncoding } from "../codec/encoding.ts";
import { bytesToText } from "../codec/text.ts";
import { readWhole } from "./files.ts";

export const MAX_TEXT_FILE_BYTES = 256 << 20;
/** No-break spaces, with Latin-1's, and the characters that have no width. */
const UNSEEN = /[\u00a0\u2007\u202f\udca0\u200b-\u200f\u2060\ufeff]/gu;
/** What stands before a line's first visible ASCII character, or after its last. */
const MARGIN = /^[^\n!-~]+|(?<=[!-~])[^\n!-~]+$/gm;

/** As `encodingOf`, but throws for one that we do not read. */
export function readableEncodingOf(bytes: Uint8Array): FileEncoding {
  const encoding = encodingOf(bytes);
  if (encoding.name.startsWith("utf-32")) throw new RangeError("the text is in UTF-32; save it as UTF-8");
  return encoding;
}

/** Turns invisible characters at the ends of a line into spaces, so that they become no part of a name or a value. */
function withPlainMargins(text: string): string {
  if (text.search(UNSEEN) < 0) return text;
  return text.replace(MARGIN, (margin: string): string => {
    const plain = margin.replace(UNSEEN, " ");
    return plain.trim() === "" ? plain : margin;
  });
}

export function decodeTextFile(bytes: Uint8Array): string {
  const { name, markLength } = readableEncodingOf(bytes);
  const text = name === "utf-8" ? bytesToText(bytes, markLength) : new TextDecoder(name).decode(bytes);
  return withPlainMargins(text.includes("\r") ? text.replace(/\r+\n|\r/g, "\n") : text);
}

/** For `decodeTextFile`. */
export function readTextFileBytes(path: string): Uint8Array {
  const bytes = readWhole(path, MAX_TEXT_FILE_BYTES);
  if (!bytes) throw new RangeError("the file is above the limit of 256 MiB");
  return bytes;
}

export function readTextFile(path: string): string {
  return decodeTextFile(readTextFileBytes(path));
}
