// The lines of a value set whose instances have no names. They are nearly all of a large result, so their fixed parts
// are stored a word at a time.
import { cursor, hasRoom, inputStart, moveCursor, wireWordAt } from "../buffers";
import { faulted } from "../fault";
import { ValueType } from "../pdu/types";
import { NUMBER_BYTES, storeSigned, storeUnsigned } from "./integers";
import { putBlockValue, putWordValue } from "./value";

const NEWLINE = 0x0a;
/** The fixed parts, an instance and a whole number. */
const LINE_BYTES = 32 + 2 * NUMBER_BYTES;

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
  for (; done < count && cursor < end && !faulted() && hasRoom(LINE_BYTES); done++) {
    const value = first + (done << 3);
    let at = storeInTwoWords(cursor, openingHead, openingTail, opening.length);
    at = storeSigned(at, wireWordAt(value));
    at = storeInTwoWords(at, closingHead, closingTail, closing.length);
    const word = wireWordAt(value + 4);
    if (isInPlace && type == ValueType.U32) at = storeUnsigned(at, <u32> word);
    else {
      moveCursor(at);
      if (isInPlace) putWordValue(word, type);
      else putBlockValue(inputStart + (word << 2), type);
      if (!hasRoom(1)) break;
      at = cursor;
    }
    store<u8>(at, NEWLINE);
    moveCursor(at + 1);
  }
  return done;
}

/** A text of 8 to 16 bytes, from its first eight and its last eight. Returns its end. */
function storeInTwoWords(to: usize, head: u64, tail: u64, length: i32): usize {
  store<u64>(to, head);
  store<u64>(to + length - 8, tail);
  return to + length;
}
