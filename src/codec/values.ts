// Value sets in record form.
import { viewOf } from "./bytes.ts";
import { INTEGER_RANGES, typeName, ValueType } from "./constants.ts";
import {
  array,
  bigInteger,
  checking,
  eachItem,
  emptyBeside,
  errorCode,
  type Field,
  HIGHEST_INT,
  integer,
  isNumeric,
  LOWEST_INT,
  Mistake,
  outOfRange,
  within,
  word,
  wrongType,
} from "./mistakes.ts";
import type { EventParameter, EventRecord, InstanceValue, Value, ValueSet } from "./pdu.ts";
import type { RecordReader, RecordWriter } from "./record.ts";

export const IN_PLACE = 0;
export const IN_BLOCK = 1;
const LAST_FORMAT = 2;
const BLOCK_HEADER_BYTES = 4;
const MAX_BLOCK_BYTES = 0xffffff;
const MAX_BLOCK_TYPE = 0xff;
const EVENTS_MISSED = 0x80000000;

export function isEventType(type: number): boolean {
  return type === ValueType.EVENT || type === ValueType.HIGHRES_EVENT;
}

/** A decoded value as the type that its descriptor gives. Only 32-bit values change. */
export function valueAs(type: number, decoded: InstanceValue): Value {
  if (!Number.isInteger(type) || decoded?.value === undefined) {
    checking("convert this value", (): void => {
      word(type, "type");
      throw wrongType("value", decoded, "an object with a value");
    });
  }
  const { type: ownType, value } = decoded;
  if (ownType !== undefined || typeof value !== "number") return value;
  if (type === ValueType.FLOAT) return new Float32Array(Int32Array.of(value).buffer)[0];
  return type === ValueType.U32 ? value >>> 0 : value;
}

function readEvent(record: RecordReader, type: number): EventRecord {
  const isHighRes = type === ValueType.HIGHRES_EVENT;
  const seconds = isHighRes ? record.time() : record.int();
  const nanoseconds = isHighRes ? record.time() : record.int() * 1000;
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
  const header = record.uint();
  const start = record.at;
  const type = header >>> 24;
  const length = (header & MAX_BLOCK_BYTES) - BLOCK_HEADER_BYTES;
  const value = readContent(record, type, length, isParameter);
  record.at = start;
  record.take(length);
  return { type, value };
}

function readWordValue(record: RecordReader): InstanceValue {
  return { inst: record.int(), value: record.int() };
}

function readBlockValue(record: RecordReader): InstanceValue {
  const inst = record.int();
  const { type, value } = readBlock(record, false);
  return { inst, type, value };
}

export function readValueSet(record: RecordReader): ValueSet {
  const pmid = record.uint();
  const count = record.int();
  if (count <= 0) return count < 0 ? { pmid, error: count, values: [] } : { pmid, values: [] };
  const format = record.int();
  return { pmid, format, values: record.list(format === IN_PLACE ? readWordValue : readBlockValue, count) };
}

function writeEventTime(record: RecordWriter, type: number, { seconds, nanoseconds }: EventRecord): void {
  if (type === ValueType.HIGHRES_EVENT) {
    record.time(seconds, "seconds");
    record.time(nanoseconds, "nanoseconds");
    return;
  }
  record.int(seconds, "seconds");
  const microseconds = integer(nanoseconds, "nanoseconds", LOWEST_INT * 1000, HIGHEST_INT * 1000) / 1000;
  if (!Number.isInteger(microseconds)) {
    throw outOfRange("nanoseconds", nanoseconds, "a multiple of 1000, as it must be unless the type is HIGHRES_EVENT");
  }
  record.word(microseconds);
}

function writeParameter(record: RecordWriter, parameter: EventParameter, field: Field): void {
  within(parameter, field, ({ pmid, type, value }: EventParameter): void => {
    record.identifier(pmid, "pmid");
    writeBlock(record, type, value, true);
  });
}

function writeEvent(record: RecordWriter, type: number, event: EventRecord): void {
  writeEventTime(record, type, event);
  const flags = word(event.flags, "flags") >>> 0;
  if (event.missed === undefined && flags < EVENTS_MISSED) {
    record.word(flags);
    record.list(event.parameters, "parameters", writeParameter);
    return;
  }
  record.word(flags | EVENTS_MISSED);
  record.int(event.missed, "missed");
  emptyBeside("missed events", event.parameters, "parameters");
}

/** Rounds to the nearest, as C would; but a finite number never becomes infinite. */
function writeReal(record: RecordWriter, type: number, value: Value): void {
  if (!isNumeric(value)) throw wrongType("value", value, "a number");
  const real = type === ValueType.FLOAT ? Math.fround(Number(value)) : Number(value);
  if (Math.abs(real) === Infinity && real !== value) {
    throw outOfRange("value", value, `within the range of a ${typeName(type)}`);
  }
  const at = record.extend(type === ValueType.FLOAT ? 4 : 8);
  if (type === ValueType.FLOAT) record.view.setFloat32(at, real, true);
  else record.view.setFloat64(at, real, true);
}

/** A value that takes one word. Without a type, that word may be written with a sign or without. */
function writeWord(record: RecordWriter, type: number | undefined, value: Value): void {
  if (type === undefined) record.word(word(value, "value"));
  else if (type === ValueType.I32) record.int(value, "value");
  else if (type === ValueType.U32) record.uint(value, "value");
  else if (type === ValueType.FLOAT) writeReal(record, type, value);
  else throw outOfRange("type", type, "a 32-bit type, as that of a value in place (format 0) must be");
}

function writeContent(record: RecordWriter, type: number, value: Value, isParameter: boolean): void {
  const bytes = viewOf(value);
  if (bytes) record.raw(bytes, "value");
  else if (type <= ValueType.U32) {
    if (!isParameter) throw outOfRange("type", type, "a type for a block: 32-bit integers go in place (format 0)");
    writeWord(record, type, value);
  } else if (type <= ValueType.U64) record.long(bigInteger(value, "value", ...INTEGER_RANGES[type]));
  else if (type <= ValueType.DOUBLE) writeReal(record, type, value);
  else if (type === ValueType.STRING) {
    record.raw(value, "value");
    if (!isParameter) record.raw("\0", "value");
  } else if (isEventType(type) && !isParameter) {
    if (!Array.isArray(value)) throw wrongType("value", value, "an array of event records");
    record.list(value, "value", (_: RecordWriter, event: EventRecord, index: number): void => {
      within(event, index, (): void => writeEvent(record, type, event));
    });
  } else throw wrongType("value", value, `the bytes that a value of type ${typeName(type)} is here`);
}

function writeBlock(record: RecordWriter, givenType: number | undefined, value: Value, isParameter: boolean): void {
  const type = integer(givenType, "type", 0, MAX_BLOCK_TYPE);
  const start = record.extend(BLOCK_HEADER_BYTES);
  writeContent(record, type, value, isParameter);
  const length = record.length - start;
  if (length > MAX_BLOCK_BYTES) {
    throw new Mistake(RangeError, "value", `has ${length} bytes, above the limit of 16 MiB`);
  }
  record.view.setInt32(start, type << 24 | length, true);
  record.pad();
}

/** The format of a set that gives none, and starts with this value. */
export function usualFormat(first: InstanceValue | undefined): number {
  const type = first?.type ?? ValueType.I32;
  return type === ValueType.I32 || type === ValueType.U32 ? IN_PLACE : IN_BLOCK;
}

export function writeValue(record: RecordWriter, { inst, type, value }: InstanceValue, format: number): void {
  record.instance(inst, "inst");
  if (format === IN_PLACE) writeWord(record, type, value);
  else writeBlock(record, type, value, false);
}

function writeValues(record: RecordWriter, set: ValueSet): void {
  const values = array(set.values, "values");
  const format = integer(set.format ?? usualFormat(values[0]), "format", IN_PLACE, LAST_FORMAT);
  record.word(values.length);
  if (values.length > 0) record.word(format);
  const write = (value: InstanceValue): void => {
    // Only a set that asks for it has floats in place: there nothing on the wire would tell them from its integers.
    if (value.type === ValueType.FLOAT && format === IN_PLACE && set.format !== IN_PLACE) {
      throw outOfRange("type", value.type, "a 32-bit integer type, as that of the first value is");
    }
    writeValue(record, value, format);
  };
  eachItem(values, "values", (value: InstanceValue, index: number): void => within(value, index, write));
}

export function writeValueSet(record: RecordWriter, set: ValueSet, field: Field): void {
  within(set, field, ({ pmid, error, values }: ValueSet): void => {
    record.identifier(pmid, "pmid");
    if (error === undefined) return writeValues(record, set);
    record.word(errorCode(error, "error"));
    emptyBeside("an error", values, "values");
  });
}
