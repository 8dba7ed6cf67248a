// The lines of a value set whose instances have no names. They are nearly all of a large result, so their fixed parts
// are stored a word at a time.
import { cursor, hasRoom, inputStart, moveCursor, putByte, wireWordAt } from "../buffers";
import { faulted } from "../fault";
import { putSigned } from "./integers";
import { putBlockValue, putWordValue } from "./value";

const NEWLINE = 0x0a;
const BEFORE_VALUE_BYTES = 64;

/** Eight characters of an ASCII literal, as bytes. */
function eightOf(text: string, start: i32): u64 {
  let bytes: u64 = 0;
  for (let i = 0; i < 8; i++) bytes |= <u64> text.charCodeAt(start + i) << (i << 3);
  return bytes;
}

/** Prints at most `count` values from the wire's list at `first`, until the cursor passes `end`. Returns how many. */
export function putUnnamedValues(first: usize, count: i32, isInPlace: bool, type: i32, end: usize): i32 {
  const opening = "    inst [";
  const closing = " or ???] value ";
  const openingHead = eightOf(opening, 0);
  const openingTail = eightOf(opening, opening.length - 8);
  const closingHead = eightOf(closing, 0);
  const closingTail = eightOf(closing, closing.length - 8);
  let done = 0;
  for (; done < count && cursor < end && !faulted() && hasRoom(BEFORE_VALUE_BYTES); done++) {
    const value = first + (done << 3);
    putInTwoWords(openingHead, openingTail, opening.length);
    putSigned(wireWordAt(value));
    putInTwoWords(closingHead, closingTail, closing.length);
    const word = wireWordAt(value + 4);
    if (isInPlace) putWordValue(word, type);
    else putBlockValue(inputStart + (word << 2), type);
    putByte(NEWLINE);
  }
  return done;
}

/** A text of 8 to 16 bytes, from its first eight and its last eight. */
function putInTwoWords(head: u64, tail: u64, length: i32): void {
  store<u64>(cursor, head);
  store<u64>(cursor + length - 8, tail);
  moveCursor(cursor + length);
}
