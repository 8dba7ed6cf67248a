// printf's %d, %u, %x and %0Nd.
import { cursor, hasRoom, moveCursor, putByte } from "../buffers";

const ZERO = 0x30;
const MINUS = 0x2d;

// deno-fmt-ignore
const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

/** `power` is from 0 to 19. */
export function powerOfTen(power: i32): u64 {
  return load<u64>(POWERS_OF_TEN + (power << 3));
}

export function digitCount(value: u64): i32 {
  // 1233 / 2^12 is log10(2): this is the count, or one less.
  const estimate = ((64 - <i32> clz(value | 1)) * 1233) >> 12;
  return estimate + <i32> ((value | 1) >= powerOfTen(estimate));
}

/** The text of a number below 10000, with its first digit in the low byte. */
function fourDigits(value: u32): u32 {
  const pairs = value / 100 | (value % 100) << 16;
  const tens = (pairs * 103) >> 10 & 0x000f000f;
  return (tens | (pairs - tens * 10) << 8) + ZERO * 0x01010101;
}

/** Writes exactly `digits` digits. */
export function putDigits(value: u64, digits: i32): void {
  if (!hasRoom(digits)) return;
  const start = cursor;
  let at = start + digits;
  moveCursor(at);
  for (; at >= start + 4; value /= 10000) store<u32>(at -= 4, fourDigits(<u32> (value % 10000)));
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
