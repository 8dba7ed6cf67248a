// Fixed-size unsigned integers, wide enough for any double times any power of ten that printing it needs.

export const LIMBS = 44;
export const BIGNUM_BYTES = 176;

function limb(number: usize, index: i32): u64 {
  return index < 0 ? 0 : <u64> load<u32>(number + (index << 2));
}

export function assign(number: usize, value: u64): void {
  memory.fill(number, 0, BIGNUM_BYTES);
  store<u64>(number, value);
}

function multiply(number: usize, factor: u32): void {
  let carry: u64 = 0;
  for (let i = 0; i < LIMBS; i++) {
    carry += limb(number, i) * factor;
    store<u32>(number + (i << 2), <u32> carry);
    carry >>= 32;
  }
}

export function multiplyByPowerOfTwo(number: usize, power: i32): void {
  for (; power > 0; power -= 31) multiply(number, 1 << min(power, 31));
}

export function multiplyByPowerOfTen(number: usize, power: i32): void {
  for (; power >= 9; power -= 9) multiply(number, 1000000000);
  for (; power > 0; power--) multiply(number, 10);
}

export function divideByPowerOfTen(number: usize, power: i32): void {
  for (; power > 0; power--) {
    let remainder: u64 = 0;
    for (let i = LIMBS - 1; i >= 0; i--) {
      const dividend = (remainder << 32) | limb(number, i);
      store<u32>(number + (i << 2), <u32> (dividend / 10));
      remainder = dividend % 10;
    }
  }
}

export function compare(left: usize, right: usize): i32 {
  for (let i = LIMBS - 1; i >= 0; i--) {
    if (limb(left, i) != limb(right, i)) return limb(left, i) < limb(right, i) ? -1 : 1;
  }
  return 0;
}

export function bitLength(number: usize): i32 {
  let top = LIMBS - 1;
  while (top > 0 && limb(number, top) == 0) top--;
  return (top << 5) + 64 - <i32> clz(limb(number, top));
}

/** The 64 bits from `lowest` up; bits below zero read as 0. */
export function bitsFrom(number: usize, lowest: i32): u64 {
  let bits: u64 = 0;
  for (let bit = lowest + 63; bit >= lowest; bit--) bits = (bits << 1) | ((limb(number, bit >> 5) >> (bit & 31)) & 1);
  return bits;
}
