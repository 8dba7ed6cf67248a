// Value sets in record form.
import { ValueType } from "./constants.ts";
import type { EventParameter, EventRecord, InstanceValue, Value, ValueSet } from "./pdu.ts";
import type { RecordReader, RecordWriter } from "./record.ts";

export const IN_PLACE = 0;
const IN_BLOCK = 1;
const BLOCK_HEADER_BYTES = 4;
const MAX_BLOCK_BYTES = 0xffffff;
const EVENTS_MISSED = 0x80000000;

export function isEventType(type: number): boolean {
  return type === ValueType.EVENT || type === ValueType.HIGHRES_EVENT;
}

/** A decoded value as the type that its descriptor gives. Only 32-bit values change. */
export function valueAs(type: number, { type: ownType, value }: InstanceValue): Value {
  if (ownType !== undefined || typeof value !== "number") return value;
  if (type === ValueType.FLOAT) return new Float32Array(Int32Array.of(value).buffer)[0];
  return type === ValueType.U32 ? value >>> 0 : value;
}

function readEvent(record: RecordReader, type: number): EventRecord {
  const isHighRes = type === ValueType.HIGHRES_EVENT;
  const seconds = isHighRes ? Number(record.long()) : record.int();
  const nanoseconds = isHighRes ? Number(record.long()) : record.int() * 1000;
  const flags = record.uint();
  if (flags & EVENTS_MISSED) return { seconds, nanoseconds, flags, missed: record.int(), parameters: [] };
  const parameters = record.list((): EventParameter => ({ pmid: record.uint(), ...readBlock(record, true) }));
  return { seconds, nanoseconds, flags, parameters };
}

function readContent(record: RecordReader, type: number, length: number, isParameter: boolean): Value {
  if (length === 4 && type === ValueType.FLOAT) return record.view.getFloat32(record.at, true);
  if (length === 4 && isParameter && type <= ValueType.U32) {
    return type === ValueType.U32 ? record.uint() : record.int();
  }
  if (length === 8 && type === ValueType.DOUBLE) return record.view.getFloat64(record.at, true);
  if (length === 8 && type === ValueType.I64) return record.long();
  if (length === 8 && type === ValueType.U64) return record.view.getBigUint64(record.at, true);
  if (type === ValueType.STRING) {
    // Only an event's strings come without a terminator.
    if (isParameter) return record.text(length);
    if (length > 0 && record.bytes[record.at + length - 1] === 0) return record.text(length - 1);
  }
  if (isEventType(type) && !isParameter) return record.list((): EventRecord => readEvent(record, type));
  return record.blob(length);
}

function readBlock(record: RecordReader, isParameter: boolean): { type: number; value: Value } {
  const header = record.uint(), start = record.at;
  const type = header >>> 24, length = (header & MAX_BLOCK_BYTES) - BLOCK_HEADER_BYTES;
  const value = readContent(record, type, length, isParameter);
  record.at = start;
  record.take(length);
  return { type, value };
}

function readWordValue(record: RecordReader): InstanceValue {
  return { inst: record.int(), value: record.int() };
}

function readBlockValue(record: RecordReader): InstanceValue {
  const inst = record.int(), { type, value } = readBlock(record, false);
  return { inst, type, value };
}

export function readValueSet(record: RecordReader): ValueSet {
  const pmid = record.uint(), count = record.int();
  if (count <= 0) return count < 0 ? { pmid, error: count, values: [] } : { pmid, values: [] };
  const format = record.int();
  return { pmid, format, values: record.list(format === IN_PLACE ? readWordValue : readBlockValue, count) };
}

function writeEvent(record: RecordWriter, type: number, event: EventRecord): void {
  if (type === ValueType.HIGHRES_EVENT) {
    record.long(BigInt(event.seconds));
    record.long(BigInt(event.nanoseconds));
  } else {
    record.int(event.seconds);
    record.int(Math.trunc(event.nanoseconds / 1000));
  }
  record.int(event.missed === undefined ? event.flags : event.flags | EVENTS_MISSED);
  if (event.missed !== undefined) return record.int(event.missed);
  record.list(event.parameters, (_: RecordWriter, parameter: EventParameter): void => {
    record.int(parameter.pmid);
    writeBlock(record, parameter.type, parameter.value, true);
  });
}

function writeContent(record: RecordWriter, type: number, value: Value, isParameter: boolean): void {
  const isNumber = typeof value === "number" || typeof value === "bigint";
  if (value instanceof Uint8Array) record.raw(value);
  else if (type === ValueType.STRING && typeof value === "string") record.raw(isParameter ? value : `${value}\0`);
  else if (isEventType(type) && Array.isArray(value)) {
    record.list(value, (_: RecordWriter, event: EventRecord): void => writeEvent(record, type, event));
  } else if (!isNumber || type > ValueType.DOUBLE) throw new TypeError(`A ${typeof value} is no value of type ${type}`);
  else if (type <= ValueType.U32) record.int(Number(value));
  else if (type <= ValueType.U64) record.long(BigInt(value));
  else {
    const at = record.extend(type === ValueType.FLOAT ? 4 : 8);
    if (type === ValueType.FLOAT) record.view.setFloat32(at, Number(value), true);
    else record.view.setFloat64(at, Number(value), true);
  }
}

function writeBlock(record: RecordWriter, type: number, value: Value, isParameter: boolean): void {
  const start = record.extend(BLOCK_HEADER_BYTES);
  writeContent(record, type, value, isParameter);
  const length = record.length - start;
  if (length > MAX_BLOCK_BYTES) throw new RangeError(`A value of ${length} bytes is above the limit of 16 MiB`);
  record.view.setInt32(start, type << 24 | length, true);
  record.pad();
}

export function writeValueSet(record: RecordWriter, { pmid, error, format, values }: ValueSet): void {
  if (error !== undefined && !(error < 0)) throw new RangeError(`An error code is negative, and ${error} is not`);
  record.int(pmid);
  record.int(error ?? values.length);
  if (error !== undefined || values.length === 0) return;
  format ??= (values[0].type ?? ValueType.I32) <= ValueType.U32 ? IN_PLACE : IN_BLOCK;
  record.int(format);
  for (const { inst, type, value } of values) {
    record.int(inst);
    if (format === IN_PLACE) record.int(typeof value === "bigint" ? Number(value) : value as number);
    else if (type === undefined) throw new TypeError("A value that is not in place needs a type");
    else writeBlock(record, type, value, false);
  }
}
