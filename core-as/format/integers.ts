// printf's %d, %u, %x and %0Nd.
import { cursor, hasRoom, moveCursor, putByte } from "../buffers";

const ZERO = 0x30;
const MINUS = 0x2d;

export function digitCount(value: u64): i32 {
  let digits = 1;
  for (let limit: u64 = 10; digits < 20 && value >= limit; limit *= 10) digits++;
  return digits;
}

/** Writes exactly `digits` digits. */
export function putDigits(value: u64, digits: i32): void {
  if (!hasRoom(digits)) return;
  const start = cursor;
  let at = start + digits;
  moveCursor(at);
  for (; value > 0xffffffff; value /= 10) store<u8>(--at, ZERO + <u32> (value % 10));
  for (let small = <u32> value; at > start; small /= 10) store<u8>(--at, ZERO + small % 10);
}

export function putUnsigned(value: u64, width: i32 = 1): void {
  putDigits(value, max(width, digitCount(value)));
}

export function putSigned(value: i64, width: i32 = 1): void {
  if (value >= 0) return putUnsigned(value, width);
  putByte(MINUS);
  putUnsigned(<u64> -value, width - 1);
}

export function putHex(value: u32, width: i32 = 1): void {
  for (let digit = max(width, (35 - <i32> clz(value)) >> 2) - 1; digit >= 0; digit--) {
    const nibble = (value >> (digit << 2)) & 15;
    putByte(nibble < 10 ? ZERO + nibble : 0x57 + nibble);
  }
}

export function putHexBytes(address: usize, length: i32): void {
  for (let i = 0; i < length; i++) putHex(load<u8>(address + i), 2);
}
