// Value blocks: a header word (type and length) and the content, whose byte order depends on the type.
import { fault, faulted } from "../fault";
import { Shown } from "../format/field";
import { bytes, doubleWord, inputLength, position, read, remaining, seek, word, write } from "./fields";
import { cursor, hasRoom, inputStart, moveCursor, outputStart, padded, wireWordAt } from "../buffers";
import { blockLength, blockType, EVENTS_MISSED, eventStampBytes, isEventType, ValueType, WIRE_PADDING } from "./types";

/** Reads a block's header, and checks that the content ends within `room` bytes of the header's start. */
function header(room: i32): i32 {
  const offset = position;
  const value = read("vtype, vlen", Shown.BlockHeader);
  const length = blockLength(value);
  if (length < 0) fault("vlen", offset, "is %, less than a value's header", length + 4);
  else if (length > room - 4) fault("vlen", offset, "is %, more than the rest can hold", length + 4);
  write(value);
  return value;
}

function isDoubleWord(type: i32): bool {
  return type == ValueType.I64 || type == ValueType.U64 || type == ValueType.Double;
}

function content(type: i32, length: i32, isEventParameter: bool): void {
  const isWord = type == ValueType.Float || (isEventParameter && (type == ValueType.I32 || type == ValueType.U32));
  if (length >= 8 && isDoubleWord(type)) {
    doubleWord("value");
    length -= 8;
  } else if (length >= 4 && isWord) {
    word("value", Shown.Hex);
    length -= 4;
  }
  if (length > 0) bytes("value", length);
}

function events(type: i32, end: i32): void {
  const recordBytes = eventStampBytes(type) + 8;
  const countOffset = position;
  if (end - position < 4) return fault("nrecords", position, "is missing");
  const records = word("nrecords");
  if (records < 0) return fault("nrecords", countOffset, "is negative (%)", records);
  for (let left = records; left > 0 && !faulted(); left--) {
    if (end - position < recordBytes) return fault("nrecords", countOffset, "is %, more than the value holds", records);
    if (type == ValueType.HighResEvent) {
      doubleWord("seconds");
      doubleWord("nanoseconds");
    } else {
      word("seconds");
      word("microseconds");
    }
    const flags = word("flags", Shown.Hex);
    const parametersOffset = position;
    const parameters = word("nparams");
    if (flags & EVENTS_MISSED) continue;
    if (parameters < 0) return fault("nparams", parametersOffset, "is negative (%)", parameters);
    for (let i = 0; i < parameters && !faulted(); i++) {
      if (end - position < 8) return fault("nparams", parametersOffset, "is %, more than the value holds", parameters);
      word("pmid", Shown.Pmid);
      const parameter = header(end - position);
      if (!faulted()) content(blockType(parameter), blockLength(parameter), true);
    }
  }
  if (position < end) bytes("unused", end - position);
}

/** Moves the block at the current position. Returns the bytes that it takes, header and padding included. */
export function block(): i32 {
  const value = header(remaining());
  if (faulted()) return 0;
  const length = blockLength(value);
  if (isEventType(blockType(value))) events(blockType(value), position + length);
  else content(blockType(value), length, false);
  return 4 + padded(length);
}

/**
 * Encodes values of a record that are strings or 64-bit numbers, known to be whole, without a call for each field. Their
 * places in the list go from `listAt`, and their blocks at the cursor. Returns how many it did.
 */
export function encodeCommonValues(values: i32, listAt: usize): i32 {
  const pduStart = outputStart;
  let from = inputStart + position;
  let to = cursor;
  let done = 0;
  // No block is longer on the wire than in the record.
  if (!hasRoom(remaining() + 8)) return 0;
  for (; done < values; done++, listAt += 8) {
    const header = load<i32>(from, 4);
    const type = blockType(header);
    const length = blockLength(header);
    if (type == ValueType.String) {
      for (let at = 0; at < length; at += 8) store<u64>(to + at, load<u64>(from + at, 8), 4);
      store<u32>(to + length, WIRE_PADDING * 0x01010101, 4);
    } else if (length == 8 && isDoubleWord(type)) store<i64>(to, bswap<i64>(load<i64>(from, 8)), 4);
    else break;
    store<i32>(to, bswap<i32>(header));
    store<i32>(listAt, wireWordAt(from));
    store<i32>(listAt, bswap<i32>(<i32> ((to - pduStart) >> 2)), 4);
    from += 8 + padded(length);
    to += 4 + padded(length);
  }
  seek(<i32> (from - inputStart));
  moveCursor(to);
  return done;
}

/** Steps over values in a record, each of which is an instance and a block. */
export function skipValuesWithBlocks(values: i32): void {
  let at = position;
  for (; values > 0; values--) {
    if (inputLength - at < 8) return fault("vtype, vlen", at, "is cut short: it needs % bytes", 8);
    const length = blockLength(load<i32>(inputStart + at, 4));
    if (length < 0 || padded(length) > inputLength - at - 8) {
      return fault("vlen", at + 4, "is %, which cannot be", length + 4);
    }
    at += 8 + padded(length);
  }
  seek(at);
}
