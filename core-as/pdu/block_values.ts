// From a record to the wire: the values of a set that are blocks. In a record each is an instance and then its block.
import { cursor, hasRoom, inputStart, moveCursor, outputStart, padded, wireWordAt } from "../buffers";
import { fault, faulted } from "../fault";
import { inBatches } from "./batches";
import { block, isDoubleWord } from "./block";
import { inputLength, position, remaining, seek } from "./fields";
import { blockLength, blockType, ValueType, WIRE_PADDING } from "./types";

/** Where the next value goes in the list. Its block goes at the cursor. */
let nextPlace: usize = 0;

/** Returns how many of the values lie wholly within the input. */
export function skipValuesWithBlocks(values: i32): i32 {
  let at = position;
  let done = 0;
  for (; done < values; done++) {
    if (inputLength - at < 8) {
      fault("vtype, vlen", at, "is cut short: it needs % bytes", 8);
      break;
    }
    const length = blockLength(load<i32>(inputStart + at, 4));
    if (length < 0 || padded(length) > inputLength - at - 8) {
      fault("vlen", at + 4, "is %, which cannot be", length + 4);
      break;
    }
    at += 8 + padded(length);
  }
  seek(at);
  return done;
}

function storePlace(place: usize, instance: usize, blockAt: usize): void {
  store<i32>(place, wireWordAt(instance));
  store<i32>(place, bswap<i32>(<i32> ((blockAt - outputStart) >> 2)), 4);
}

/** What `block` does for strings and 64-bit numbers, without a call for each field. Returns how many there were. */
function encodeCommonValues(values: i32): i32 {
  // No block is longer on the wire than in the record.
  if (!hasRoom(remaining() + 8)) return 0;
  let from = inputStart + position;
  let to = cursor;
  let done = 0;
  for (; done < values; done++) {
    const header = load<i32>(from, 4);
    const type = blockType(header);
    const length = blockLength(header);
    if (type == ValueType.String) {
      for (let at = 0; at < length; at += 8) store<u64>(to + at, load<u64>(from + at, 8), 4);
      store<u32>(to + length, WIRE_PADDING * 0x01010101, 4);
    } else if (length == 8 && isDoubleWord(type)) store<i64>(to, bswap<i64>(load<i64>(from, 8)), 4);
    else break;
    store<i32>(to, bswap<i32>(header));
    storePlace(nextPlace + (done << 3), from, to);
    from += 8 + padded(length);
    to += 4 + padded(length);
  }
  nextPlace += done << 3;
  seek(<i32> (from - inputStart));
  moveCursor(to);
  return done;
}

/** They must be whole. Their list goes at the cursor, and their blocks from `blockAt`. Returns the end of the blocks. */
export function encodeValuesWithBlocks(values: i32, blockAt: usize): usize {
  nextPlace = cursor;
  moveCursor(blockAt);
  for (; values > 0 && !faulted(); values--) {
    values -= inBatches(values, encodeCommonValues);
    if (values == 0 || faulted()) break;
    storePlace(nextPlace, inputStart + position, cursor);
    nextPlace += 8;
    seek(position + 4);
    block();
  }
  blockAt = cursor;
  moveCursor(nextPlace);
  return blockAt;
}
