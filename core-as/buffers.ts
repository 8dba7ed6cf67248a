// Memory above the static data is three regions in a row: input, work space and output. Nothing is heap-allocated.
import { fault } from "./fault";

const PAGE_BITS = 16;
const MEMORY_LIMIT: u64 = 0x7fff0000;
/** Always there after the output's start, so that a fault can be reported when memory has run out. */
const SPARE_BYTES: usize = 4096;
const SHORT_COPY = 64;

export const inputStart: usize = (__heap_base + 15) & ~15;
export let inputCapacity: usize = 0;
export let outputStart: usize = inputStart;
export let cursor: usize = inputStart;
let memoryEnd: usize = 0;

export function padded(length: i32): i32 {
  return (length + 3) & ~3;
}

function growTo(end: u64): bool {
  if (end > MEMORY_LIMIT) return false;
  const missing = <i32> ((end + 0xffff) >> PAGE_BITS) - memory.size();
  // Doubling keeps growth linear; the exact amount is the fallback near the limit.
  if (missing > 0 && memory.grow(max(missing, memory.size())) < 0 && memory.grow(missing) < 0) return false;
  memoryEnd = <usize> min(<u64> memory.size() << PAGE_BITS, MEMORY_LIMIT);
  return true;
}

export function reserveInput(length: u32): usize {
  if (!growTo(<u64> inputStart + length + 16 + SPARE_BYTES)) return 0;
  inputCapacity = length;
  dropWorkSpace();
  return inputStart;
}

export function dropWorkSpace(): void {
  outputStart = (inputStart + inputCapacity + 15) & ~15;
  cursor = outputStart;
}

/** Takes zeroed work space from the front of an empty output. Returns 0 after a fault. */
export function takeWorkSpace(length: usize): usize {
  if (!hasRoom(length + SPARE_BYTES)) return 0;
  const start = outputStart;
  memory.fill(start, 0, length);
  outputStart += length;
  cursor = outputStart;
  return start;
}

export function hasRoom(length: usize): bool {
  return <u64> cursor + length <= memoryEnd || makeRoom(length);
}

function makeRoom(length: usize): bool {
  if (growTo(<u64> cursor + length)) return true;
  fault("output", 0, "does not fit in memory");
  cursor = outputStart;
  return false;
}

export function moveCursor(to: usize): void {
  cursor = to;
}

export function outputLength(): i32 {
  return <i32> (cursor - outputStart);
}

export function putByte(byte: i32): void {
  if (cursor >= memoryEnd && !hasRoom(1)) return;
  store<u8>(cursor++, byte);
}

export function putWord(word: i32): void {
  if (cursor + 4 > memoryEnd && !hasRoom(4)) return;
  store<i32>(cursor, word);
  cursor += 4;
}

export function putWireWord(word: i32): void {
  putWord(bswap<i32>(word));
}

/** `memory.copy` is a call out of WASM, which costs more than a short text does. `to` must not be just above `from`. */
function copy(to: usize, from: usize, length: i32): void {
  if (length > SHORT_COPY) return memory.copy(to, from, length);
  let at = 0;
  for (; at + 8 <= length; at += 8) store<u64>(to + at, load<u64>(from + at));
  for (; at < length; at++) store<u8>(to + at, load<u8>(from + at));
}

export function putBytes(from: usize, length: i32): void {
  if (!hasRoom(length)) return;
  copy(cursor, from, length);
  cursor += length;
}

export function padOutput(filler: i32): void {
  while (outputLength() & 3) putByte(filler);
}

/** Writes an ASCII literal. */
export function put(text: string): void {
  const length = text.length;
  if (cursor + length > memoryEnd && !hasRoom(length)) return;
  const to = cursor;
  const units = changetype<usize>(text);
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const four = load<u64>(units + (at << 1));
    const pairs = four | four >> 8;
    store<u32>(to + at, <u32> (pairs & 0xffff | pairs >> 16 & 0xffff0000));
  }
  for (; at < length; at++) store<u8>(to + at, load<u16>(units + (at << 1)));
  cursor = to + length;
}

export function wireWordAt(address: usize): i32 {
  return bswap<i32>(load<i32>(address));
}
