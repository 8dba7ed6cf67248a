// Label PDUs. On the wire all the index tables come first and the JSON texts follow; a record keeps each set together.
import { cursor, hasRoom, moveCursor, outputStart, putWireWord } from "../buffers";
import { fault, faulted } from "../fault";
import { Shown } from "../format/field";
import {
  bytes,
  checkCount,
  count,
  encoding,
  inputLength,
  position,
  read,
  readWithin,
  seek,
  take,
  wireOnly,
  word,
  write,
} from "./fields";

const MAX_JSON_BYTES = 0xffff;
const SET_BYTES = 16;
const WIRE_LABEL_BYTES = 8;
const RECORD_LABEL_BYTES = 20;

function checkSpan(name: string, offset: i32, start: i32, length: i32, jsonLength: i32): void {
  if (start < 0 || length < 0 || start > jsonLength - length) {
    fault(name, offset, "lies outside the % bytes of JSON", jsonLength);
  }
}

function label(jsonLength: i32): void {
  const offset = position;
  let name: i32;
  let nameLength: i32;
  let value: i32;
  let valueLength: i32;
  if (encoding()) {
    name = read("name");
    nameLength = read("namelen");
    const flags = readWithin("flags", 0, 0xff);
    value = read("value");
    valueLength = read("valuelen");
    if (nameLength > 0xff) fault("namelen", offset, "is %, above 255", nameLength);
    write((name << 16) | (nameLength << 8) | flags);
    write((value << 16) | valueLength);
  } else {
    const first = read("name, namelen, flags", Shown.Hex);
    const second = read("value, valuelen", Shown.Hex);
    write(name = first >>> 16);
    write(nameLength = (first >>> 8) & 0xff);
    write(first & 0xff);
    write(value = second >>> 16);
    write(valueLength = second & 0xffff);
  }
  checkSpan("label name", offset, name, nameLength, jsonLength);
  checkSpan("label value", offset + 4, value, valueLength, jsonLength);
}

/** A negative count is an error code, and has no labels. */
function labelCount(declared: i32, offset: i32, bytesEach: i32): i32 {
  return checkCount("nlabels", offset, max(declared, 0), bytesEach);
}

function readJsonLength(): i32 {
  const length = read("jsonlen");
  if (<u32> length > <u32> MAX_JSON_BYTES) fault("jsonlen", position - 4, "is %, not from 0 to 65535", length);
  return faulted() ? 0 : length;
}

function decodeSets(sets: i32): void {
  let jsonTotal = 0;
  for (; sets > 0 && !faulted(); sets--) {
    word("inst");
    const offset = position;
    let left = labelCount(word("nlabels"), offset, WIRE_LABEL_BYTES);
    const jsonStart = read("json offset");
    const jsonLength = readJsonLength();
    jsonTotal += jsonLength;
    if (jsonStart < 0 || jsonStart > inputLength - jsonLength) {
      fault("json offset", offset + 4, "is %, outside the PDU", jsonStart);
    }
    if (jsonTotal > inputLength) fault("jsonlen", offset + 8, "makes the JSON texts overlap");
    if (faulted()) return;
    const table = position;
    write(jsonLength);
    seek(jsonStart);
    bytes("json", jsonLength);
    for (seek(table); left > 0 && !faulted(); left--) label(jsonLength);
  }
}

function measureTables(sets: i32): i32 {
  const start = position;
  let total = 0;
  for (; sets > 0 && !faulted(); sets--) {
    read("inst");
    const offset = position;
    const labels = labelCount(read("nlabels"), offset, RECORD_LABEL_BYTES);
    take("json", readJsonLength());
    take("labels", labels * RECORD_LABEL_BYTES);
    total += SET_BYTES + labels * WIRE_LABEL_BYTES;
  }
  seek(start);
  return total;
}

function encodeSets(sets: i32): void {
  const tableBytes = measureTables(sets);
  if (faulted() || !hasRoom(tableBytes + inputLength)) return;
  let jsonAt = cursor + tableBytes;
  for (; sets > 0 && !faulted(); sets--) {
    word("inst");
    let left = word("nlabels");
    const jsonLength = readJsonLength();
    putWireWord(<i32> (jsonAt - outputStart));
    putWireWord(jsonLength);
    memory.copy(jsonAt, take("json", jsonLength), jsonLength);
    jsonAt += jsonLength;
    for (; left > 0; left--) label(jsonLength);
  }
  moveCursor(jsonAt);
}

export function labels(): void {
  word("ident", Shown.Hex);
  word("type", Shown.Hex);
  wireOnly("padding");
  const sets = count("nsets", 12);
  if (encoding()) encodeSets(sets);
  else decodeSets(sets);
}
