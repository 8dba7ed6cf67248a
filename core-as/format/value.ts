// One value of a checked result, read straight from the wire form.
import { cursor, hasRoom, moveCursor, padded, put, wireWordAt } from "../buffers";
import { blockLength, blockType, EVENTS_MISSED, eventStampBytes, isEventType, ValueType } from "../pdu/types";
import { putClock } from "./clock";
import { putDouble, putFloat } from "./float";
import { putHex, putHexBytes, putSigned, putUnsigned } from "./integers";

const DOUBLE_DIGITS = 16;
const QUOTE = 0x22;
const hostOrder = memory.data(16, 8);

function isFloatNaN(bits: u32): bool {
  return (bits & 0x7fffffff) > 0x7f800000;
}

export function wireLongAt(address: usize): i64 {
  return bswap<i64>(load<i64>(address));
}

/** The length of the C string at `address`, which ends at a NUL or after `limit` bytes. */
export function stringLength(address: usize, limit: i32): i32 {
  // The input has spare bytes after it, so its last ones can be read eight at a time too.
  for (let length = 0; length < limit; length += 8) {
    const eight = load<u64>(address + length);
    const nuls = (eight - 0x0101010101010101) & ~eight & 0x8080808080808080;
    if (nuls) return min(limit, length + <i32> (ctz(nuls) >> 3));
  }
  return limit;
}

function putQuoted(address: usize, length: i32): void {
  if (!hasRoom(length + 10)) return;
  const start = cursor;
  store<u8>(start, QUOTE);
  for (let at = 0; at < length; at += 8) store<u64>(start + at, load<u64>(address + at), 1);
  store<u8>(start + length, QUOTE, 1);
  moveCursor(start + length + 2);
}

/** An event metric's value is in place only when it is pmlogger's control state. */
function putLoggerControl(state: i32): void {
  put(state & 2 ? "[pmlc control mand " : "[pmlc control adv ");
  put(state & 1 ? "on " : "off ");
  put(state & 8 ? (state & 4 ? "   " : "na ") : "nl ");
  putSigned(state >>> 4);
  put("]");
}

export function putWordValue(word: i32, type: i32): void {
  if (type == ValueType.I32) return putSigned(word);
  if (type == ValueType.Float) return putFloat(word);
  if (isEventType(type)) return putLoggerControl(word);
  putUnsigned(<u32> word);
  if (type == ValueType.U32) return;
  if (!isFloatNaN(word)) {
    put(" ");
    putFloat(word);
  }
  put(" 0x");
  putHex(word);
}

function putEventStamp(record: usize, type: i32): void {
  if (type == ValueType.HighResEvent) putClock(wireLongAt(record), <i32> wireLongAt(record + 8), 9);
  else putClock(wireWordAt(record), wireWordAt(record + 4) / 1000, 3);
}

function putEvents(content: usize, type: i32): void {
  const records = wireWordAt(content);
  let last = content + 4;
  let missed = 0;
  for (let i = 1; i < records; i++) {
    const flagsAt = last + eventStampBytes(type);
    let parameters = wireWordAt(flagsAt + 4);
    // PCP's summary stops at a record of missed events, and counts it once for every later record.
    if (wireWordAt(flagsAt) & EVENTS_MISSED) missed += parameters;
    else for (last = flagsAt + 8; parameters > 0; parameters--) last += 8 + padded(blockLength(wireWordAt(last + 4)));
  }
  put("[");
  putSigned(records);
  put(records == 1 ? " event record" : " event records");
  if (missed > 0) {
    put(" (");
    putSigned(missed);
    put(" missed)");
  }
  if (records > 0) {
    put(records == 1 ? " timestamp " : " timestamps ");
    putEventStamp(content + 4, type);
  }
  if (records > 1) {
    put("...");
    putEventStamp(last, type);
  }
  put("]");
}

/** Bytes of no known type, in every reading that their length allows. */
function putReadings(content: usize, length: i32, ownType: i32): void {
  if (length == 8 && ownType >= ValueType.I64 && ownType <= ValueType.Double && ownType != ValueType.Float) {
    store<i64>(hostOrder, wireLongAt(content));
    content = hostOrder;
  } else if (length == 4 && ownType == ValueType.Float) {
    store<i32>(hostOrder, wireWordAt(content));
    content = hostOrder;
  }
  if (length == 8) {
    putUnsigned(load<u64>(content));
    put(" ");
    if (!isNaN(load<f64>(content))) {
      putDouble(load<u64>(content), DOUBLE_DIGITS);
      put(" ");
    }
  } else if (length == 4 && !isFloatNaN(load<u32>(content))) {
    putFloat(load<u32>(content));
    put(" ");
  }
  let printable = 0;
  while (printable < length && <u32> load<u8>(content + printable) - 0x20 < 0x5f) printable++;
  if (printable == length) {
    putQuoted(content, length);
    put(" ");
  }
  put("[");
  putHexBytes(content, length);
  put("]");
}

export function putBlockValue(block: usize, type: i32): void {
  const header = wireWordAt(block);
  const ownType = blockType(header);
  const length = blockLength(header);
  const content = block + 4;
  // Old agents leave a block's own type zero, and such a block is never byte-swapped.
  const agrees = ownType == type || ownType == 0;
  const long = length != 8 ? 0 : ownType == 0 ? load<i64>(content) : wireLongAt(content);
  if (agrees && length == 8 && type == ValueType.I64) putSigned(long);
  else if (agrees && length == 8 && type == ValueType.U64) putUnsigned(long);
  else if (agrees && length == 8 && type == ValueType.Double) putDouble(long, DOUBLE_DIGITS);
  else if (ownType == type && length == 4 && type == ValueType.Float) putFloat(wireWordAt(content));
  else if (agrees && type == ValueType.String) putQuoted(content, stringLength(content, length));
  else if (ownType == type && isEventType(type)) putEvents(content, type);
  else putReadings(content, length, ownType);
}
