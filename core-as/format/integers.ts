// printf's %d, %u, %x and %0Nd.
import { cursor, hasRoom, moveCursor, putByte } from "../buffers";

const ZERO = 0x30;
const MINUS = 0x2d;
const ZEROS: u64 = 0x3030303030303030;
const EIGHT_DIGITS: u64 = 100000000;
/** A sign and twenty digits, rounded up to whole stores. */
export const NUMBER_BYTES = 24;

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

/** The digits of a number below 10^8, one in each byte, with the first in the lowest. */
function eightDigits(value: u32): u64 {
  // Each product and shift stands for a division, which V8's baseline compiler would not optimise.
  const upper = (<u64> value * 3518437209) >> 45;
  const halves = upper | (value - upper * 10000) << 32;
  const hundreds = (halves * 10486) >> 20 & 0x0000007f0000007f;
  const pairs = hundreds | (halves - hundreds * 100) << 16;
  const tens = (pairs * 103) >> 10 & 0x000f000f000f000f;
  return tens | (pairs - tens * 10) << 8;
}

/** Needs NUMBER_BYTES at `to`, and may spoil those after the digits. Returns the end of the digits. */
export function storeUnsigned(to: usize, value: u64): usize {
  if (value >= EIGHT_DIGITS) {
    const upper = value / EIGHT_DIGITS;
    const end = storeUnsigned(to, upper);
    store<u64>(end, eightDigits(<u32> (value - upper * EIGHT_DIGITS)) + ZEROS);
    return end + 8;
  }
  const digits = eightDigits(<u32> value);
  const leadingZeroBits = ctz(digits | <u64> 1 << 56) & 56;
  store<u64>(to, (digits + ZEROS) >> leadingZeroBits);
  return to + 8 - <usize> (leadingZeroBits >> 3);
}

export function storeSigned(to: usize, value: i64): usize {
  store<u8>(to, MINUS);
  return storeUnsigned(to + <usize> (value < 0), abs(value));
}

export function putUnsigned(value: u64, width: i32 = 1): void {
  if (width > 1) { for (let zeros = width - digitCount(value); zeros > 0; zeros--) putByte(ZERO); }
  if (hasRoom(NUMBER_BYTES)) moveCursor(storeUnsigned(cursor, value));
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
