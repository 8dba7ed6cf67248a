// Moves one field at a time between the wire and the record form (docs/wasm-abi.md). A PDU's layout is written once,
// as calls to these functions, and the mode decides whether that encodes, decodes, checks or describes it.
import { inputStart, padded, padOutput, putBytes, putWireWord, putWord, wireWordAt } from "../buffers";
import { fault, faulted } from "../fault";
import { describeBytes, describeWord, Shown } from "../format/field";
import { WIRE_PADDING } from "./types";

export enum Mode {
  Encode,
  Decode,
  /** Checks the wire form, and writes only an outline. */
  Outline,
  Describe,
}

export let mode: Mode = Mode.Decode;
export let position: i32 = 0;
export let inputLength: i32 = 0;

export function startInput(newMode: Mode, length: i32): void {
  mode = newMode;
  position = 0;
  inputLength = length;
}

export function seek(offset: i32): void {
  position = offset;
}

export function remaining(): i32 {
  return inputLength - position;
}

export function encoding(): bool {
  return mode == Mode.Encode;
}

/** Steps over `length` bytes and their padding. Returns their address, or 0 after a fault. */
export function take(name: string, length: i32): usize {
  if (length < 0 || length > remaining()) fault(name, position, "is cut short: it needs % bytes", length);
  if (faulted()) return 0;
  const address = inputStart + position;
  position = min(inputLength, position + padded(length));
  return address;
}

/** Reads a word of the input, in that side's byte order, and writes nothing. */
export function read(name: string, shown: Shown = Shown.Number): i32 {
  const address = take(name, 4);
  if (!address) return 0;
  if (encoding()) return load<i32>(address);
  if (mode == Mode.Describe) describeWord(name, address, shown);
  return wireWordAt(address);
}

/** Reads a record's word for which the wire has fewer bits. */
export function readWithin(name: string, lowest: i32, highest: i32): i32 {
  const value = read(name);
  if (value < lowest || value > highest) fault(name, position - 4, "is %, which does not fit in its bits", value);
  return value;
}

/** Writes a word of the output, in that side's byte order. */
export function write(value: i32): void {
  if (encoding()) putWireWord(value);
  else if (mode == Mode.Decode) putWord(value);
}

export function word(name: string, shown: Shown = Shown.Number): i32 {
  const value = read(name, shown);
  write(value);
  return value;
}

/** A 64-bit number: its high word comes first on the wire and last in a record. */
export function doubleWord(name: string): void {
  const first = read(name);
  write(read(name));
  write(first);
}

/** A word that the wire has and records leave out. */
export function wireOnly(name: string, value: i32 = 0): i32 {
  if (!encoding()) return read(name);
  putWireWord(value);
  return value;
}

/** Refuses a count of items that cannot be in the rest of the input. Returns 0 after a fault. */
export function checkCount(name: string, offset: i32, items: i32, bytesEach: i32): i32 {
  if (items < 0) fault(name, offset, "is negative (%)", items);
  else if (items > remaining() / bytesEach) fault(name, offset, "is %, more than the rest can hold", items);
  return faulted() ? 0 : items;
}

export function count(name: string, bytesEach: i32): i32 {
  const offset = position;
  return checkCount(name, offset, word(name), bytesEach);
}

export function wordList(countName: string, name: string, shown: Shown): void {
  for (let left = count(countName, 4); left > 0; left--) word(name, shown);
}

export function bytes(name: string, length: i32): void {
  const address = take(name, length);
  if (!address) return;
  if (mode == Mode.Describe) describeBytes(name, address, length);
  else if (mode != Mode.Outline) {
    putBytes(address, length);
    padOutput(encoding() ? WIRE_PADDING : 0);
  }
}

export function text(lengthName: string, name: string): i32 {
  const length = count(lengthName, 1);
  bytes(name, length);
  return length;
}

export function expectEnd(): void {
  if (remaining() > 0) fault("len", 0, "leaves % bytes over after the last field", remaining());
}
