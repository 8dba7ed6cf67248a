// Results. On the wire a value that is not in place is the word offset of a block after all the value lists; in a
// record the block follows its instance.
import { cursor, hasRoom, moveCursor, outputStart, putWireWord, putWord } from "../buffers";
import { fault, faulted } from "../fault";
import { Shown } from "../format/field";
import { block, skipBlock } from "./block";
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
import { IN_PLACE, LAST_VALUE_FORMAT } from "./types";

const VALUE_BYTES = 8;

/** Of the value set that `setHeader` read last. */
let valueFormat = IN_PLACE;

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

function decodeSets(sets: i32): void {
  let blockBytes = 0;
  let firstBlock = inputLength;
  for (; sets > 0 && !faulted(); sets--) {
    let left = setHeader(true);
    if (valueFormat == IN_PLACE && mode == Mode.Outline) {
      take("values", left * VALUE_BYTES);
      continue;
    }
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
    let left = setHeader(false);
    total += left > 0 ? 12 + left * VALUE_BYTES : 8;
    if (valueFormat == IN_PLACE) take("values", left * VALUE_BYTES);
    else {
      for (; left > 0 && !faulted(); left--) {
        read("inst");
        skipBlock();
      }
    }
  }
  seek(start);
  return total;
}

function encodeSets(sets: i32): void {
  const listBytes = measureLists(sets);
  if (faulted() || !hasRoom(listBytes)) return;
  let blockAt = cursor + listBytes;
  for (; sets > 0 && !faulted(); sets--) {
    for (let left = setHeader(true); left > 0 && !faulted(); left--) {
      word("inst");
      if (valueFormat == IN_PLACE) {
        word("value");
        continue;
      }
      putWireWord(<i32> ((blockAt - outputStart) >> 2));
      const listAt = cursor;
      moveCursor(blockAt);
      block();
      blockAt = cursor;
      moveCursor(listAt);
    }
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
