// Keystrokes from a terminal in raw mode.
import { readSome, SLICE_MS, STDIN } from "../../system/descriptors.ts";
import { Errno } from "../../system/native.ts";
import { throwIfSignalled } from "../../system/signals.ts";

const ESCAPE_MS = 50;
const WHOLE_SEQUENCE = /^\x1b(\[[\d;]*[^\d;]|O.|[^[O])$/s;

export const Key = {
  INTERRUPT: "\x03",
  END: "\x04",
  CANCEL: "\x07",
  TAB: "\t",
  SEARCH: "\x12",
  SUSPEND: "\x1a",
  ESCAPE: "\x1b",
} as const;

const byte = new Uint8Array(1);
const decoder = new TextDecoder();

/** One byte at a time, so that what is typed ahead stays with the terminal. "" if none comes; nothing at the end. */
function readCharacter(milliseconds: number): string | undefined {
  while (true) {
    const count = readSome(STDIN, byte, 0, 1, milliseconds);
    throwIfSignalled();
    if (count <= 0) return count === Errno.EAGAIN ? "" : undefined;
    const character = decoder.decode(byte, { stream: true });
    if (character) return character;
  }
}

/** A character or a whole escape sequence; "" after a short while without one; nothing if the terminal has gone. */
export function readKey(): string | undefined {
  let key = readCharacter(SLICE_MS);
  while (key?.startsWith(Key.ESCAPE) && !WHOLE_SEQUENCE.test(key)) {
    const next = readCharacter(ESCAPE_MS);
    if (!next) break;
    key += next;
  }
  return key;
}
