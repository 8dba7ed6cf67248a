// Results. On the wire a value that is not in place is the word offset of a block after all the value lists; in a
// record the block follows its instance.
import { cursor, hasRoom, inputStart, moveCursor, padded, putWord, wireWordAt } from "../buffers";
import { fault, faulted } from "../fault";
import { Shown } from "../format/field";
import { inBatches } from "./batches";
import { block } from "./block";
import { encodeValuesWithBlocks, skipValuesWithBlocks } from "./block_values";
import {
  checkCount,
  count,
  doubleWord,
  encoding,
  inputLength,
  Mode,
  mode,
  position,
  read,
  seek,
  take,
  word,
  write,
} from "./fields";
import { blockLength, blockType, IN_PLACE, isEventType, LAST_VALUE_FORMAT } from "./types";

const VALUE_BYTES = 8;

/** Of the value set that `setHeader` read last. */
let valueFormat = IN_PLACE;
/** Of the blocks that have been decoded so far: their total size, and the lowest offset. */
let blockBytes = 0;
let firstBlock = 0;

/** Returns the number of values that follow. */
function setHeader(isCopied: bool): i32 {
  const pmid = read("pmid", Shown.Pmid);
  const offset = position;
  const values = read("numval", Shown.CountOrError);
  if (mode == Mode.Outline) {
    putWord(pmid);
    putWord(values);
  }
  if (isCopied) {
    write(pmid);
    write(values);
  }
  if (values <= 0) return 0;
  valueFormat = read("valfmt");
  if (isCopied) write(valueFormat);
  if (<u32> valueFormat > <u32> LAST_VALUE_FORMAT) fault("valfmt", offset + 4, "is %, not 0, 1 or 2", valueFormat);
  return checkCount("numval", offset, values, VALUE_BYTES);
}

/** Checks values without a call for each field, up to one that is an event or may be wrong. Returns how many it did. */
function outlinePlainBlocks(values: i32): i32 {
  const end = inputLength;
  let next = position;
  let total = blockBytes;
  let first = firstBlock;
  let done = 0;
  for (; done < values && next + VALUE_BYTES <= end; done++) {
    const index = wireWordAt(inputStart + next + 4);
    if (index < (next + VALUE_BYTES) >> 2 || index >= end >> 2) break;
    const header = wireWordAt(inputStart + (index << 2));
    const length = blockLength(header);
    const size = 4 + padded(length);
    if (length < 0 || size > end - max(index << 2, total) || isEventType(blockType(header))) break;
    first = min(first, index << 2);
    total += size;
    next += VALUE_BYTES;
  }
  seek(next);
  blockBytes = total;
  firstBlock = first;
  return done;
}

function decodeSets(sets: i32): void {
  blockBytes = 0;
  firstBlock = inputLength;
  for (; sets > 0 && !faulted(); sets--) {
    let left = setHeader(true);
    if (valueFormat == IN_PLACE && mode == Mode.Outline) {
      take("values", left * VALUE_BYTES);
      continue;
    }
    if (mode == Mode.Outline) left -= inBatches(left, outlinePlainBlocks);
    for (; left > 0 && !faulted(); left--) {
      word("inst");
      if (valueFormat == IN_PLACE) {
        word("value");
        continue;
      }
      const index = read("value offset");
      const next = position;
      if (index < next >> 2 || index >= inputLength >> 2) {
        return fault("value offset", next - 4, "is word %, which is not in the PDU's values", index);
      }
      firstBlock = min(firstBlock, index << 2);
      seek(index << 2);
      blockBytes += block();
      if (blockBytes > inputLength) return fault("value offset", next - 4, "makes values overlap");
      seek(next);
    }
  }
  const unclaimed = ((inputLength + 3) & ~3) - position - blockBytes;
  if (firstBlock < position || unclaimed < 0) fault("value offset", firstBlock, "makes values overlap");
  else if (unclaimed > 0) fault("len", 0, "leaves % bytes that belong to no value", unclaimed);
}

function measureLists(sets: i32): i32 {
  const start = position;
  let total = 0;
  for (; sets > 0 && !faulted(); sets--) {
    const left = setHeader(false);
    total += left > 0 ? 12 + left * VALUE_BYTES : 8;
    if (valueFormat == IN_PLACE) take("values", left * VALUE_BYTES);
    else inBatches(left, skipValuesWithBlocks);
  }
  seek(start);
  return total;
}

function encodeWords(words: i32): void {
  const from = take("values", words << 2);
  if (!from) return;
  const to = cursor;
  for (let at = 0; at < words << 2; at += 4) store<i32>(to + at, wireWordAt(from + at));
  moveCursor(to + (words << 2));
}

function encodeSets(sets: i32): void {
  // This also shows that every value is within the input.
  const listBytes = measureLists(sets);
  if (faulted() || !hasRoom(listBytes)) return;
  let blockAt = cursor + listBytes;
  for (; sets > 0 && !faulted(); sets--) {
    const values = setHeader(true);
    if (valueFormat == IN_PLACE) encodeWords(values * 2);
    else blockAt = encodeValuesWithBlocks(values, blockAt);
  }
  moveCursor(blockAt);
}

export function result(isHighRes: bool): void {
  if (!isHighRes) {
    word("seconds");
    word("microseconds");
  }
  const sets = count("numpmid", 8);
  if (isHighRes) {
    doubleWord("seconds");
    doubleWord("nanoseconds");
  }
  if (encoding()) encodeSets(sets);
  else decodeSets(sets);
}
