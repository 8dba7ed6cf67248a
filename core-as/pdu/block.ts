// Value blocks: a header word (type and length) and the content, whose byte order depends on the type.
import { fault, faulted } from "../fault";
import { Shown } from "../format/field";
import { bytes, doubleWord, position, read, remaining, word, write } from "./fields";
import { padded } from "../buffers";
import { blockLength, blockType, EVENTS_MISSED, eventStampBytes, isEventType, ValueType } from "./types";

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

export function isDoubleWord(type: i32): bool {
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
