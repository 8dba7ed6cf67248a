// printf's %.Ng, exactly. The value is scaled by a 128-bit approximation of a power of ten, which decides the
// rounding unless the result is within its error of a tie; then whole-number arithmetic does.
import { cursor, hasRoom, moveCursor, put } from "../buffers";
import {
  assign,
  BIGNUM_BYTES,
  bitLength,
  bitsFrom,
  compare,
  divideByPowerOfTen,
  multiplyByPowerOfTen,
  multiplyByPowerOfTwo,
} from "./bignum";
import { digitCount, NUMBER_BYTES, powerOfTen, putUnsigned } from "./integers";

export const MAX_PRECISION = 17;
const LOWEST_POWER = -310;
const POWER_COUNT = 656;
const POWER_BYTES = 24;
const HALF: u64 = <u64> 1 << 63;
const POINT = 0x2e;

/** For each power of ten, once needed: the high and low words of its mantissa, and its binary exponent. */
const powers = memory.data(POWER_COUNT * POWER_BYTES, 8);
const left = memory.data(BIGNUM_BYTES, 8);
const right = memory.data(BIGNUM_BYTES, 8);

function cachedPower(power: i32): usize {
  const entry = powers + (power - LOWEST_POWER) * POWER_BYTES;
  if (load<u64>(entry) != 0) return entry;
  const scale = power < 0 ? 1200 : 0;
  assign(left, 1);
  multiplyByPowerOfTwo(left, scale);
  multiplyByPowerOfTen(left, power);
  divideByPowerOfTen(left, -power);
  const bits = bitLength(left);
  store<u64>(entry, bitsFrom(left, bits - 64));
  store<u64>(entry, bitsFrom(left, bits - 128), 8);
  store<i32>(entry, bits - 128 - scale, 16);
  return entry;
}

function highProduct(a: u64, b: u64): u64 {
  const aLow = a & 0xffffffff;
  const aHigh = a >> 32;
  const bLow = b & 0xffffffff;
  const bHigh = b >> 32;
  const middle = aHigh * bLow + ((aLow * bLow) >> 32);
  return aHigh * bHigh + (middle >> 32) + ((aLow * bHigh + (middle & 0xffffffff)) >> 32);
}

/** Compares mantissa * 2^exponent * 10^power with whole + 1/2. */
function compareWithTie(mantissa: u64, exponent: i32, power: i32, whole: u64): i32 {
  assign(left, mantissa);
  assign(right, whole * 2 + 1);
  multiplyByPowerOfTwo(exponent + 1 > 0 ? left : right, abs(exponent + 1));
  multiplyByPowerOfTen(power > 0 ? left : right, abs(power));
  return compare(left, right);
}

/** mantissa * 2^exponent * 10^power, to the nearest whole number and to even on a tie. */
function scaleAndRound(mantissa: u64, exponent: i32, power: i32): u64 {
  const entry = cachedPower(power);
  const factor = load<u64>(entry);
  const carried = highProduct(mantissa, load<u64>(entry, 8));
  const low = mantissa * factor + carried;
  const high = highProduct(mantissa, factor) + <u64> (low < carried);
  const fractionBits = <u64> (-(exponent + load<i32>(entry, 16)) - 128);
  const whole = fractionBits == 64 ? 0 : high >> fractionBits;
  const fraction = fractionBits == 64 ? high : (high << (64 - fractionBits)) | (low >> fractionBits);
  if (fraction - (HALF - 4) > 8) return whole + <u64> (fraction > HALF);
  const order = compareWithTie(mantissa, exponent, power, whole);
  return whole + (order == 0 ? whole & 1 : <u64> (order > 0));
}

function putWithPoint(digits: u64, decimals: i32): void {
  if (!hasRoom(2 * NUMBER_BYTES)) return;
  putUnsigned(digits, decimals + 1);
  if (decimals == 0) return;
  // Moving the decimals up takes less time than a division would.
  const point = cursor - decimals;
  for (let at = (decimals - 1) & ~7; at >= 0; at -= 8) store<u64>(point + at, load<u64>(point + at), 1);
  store<u8>(point, POINT);
  moveCursor(cursor + 1);
}

function withoutTrailingZeros(digits: u64): u64 {
  if (digits % 10 != 0) return digits;
  while (digits % 10000 == 0) digits /= 10000;
  if (digits % 100 == 0) digits /= 100;
  return digits % 10 == 0 ? digits / 10 : digits;
}

function putDecimal(digits: u64, magnitude: i32, precision: i32): void {
  digits = withoutTrailingZeros(digits);
  const decimals = digitCount(digits) - 1;
  if (magnitude < -4 || magnitude >= precision) {
    putWithPoint(digits, decimals);
    put(magnitude < 0 ? "e-" : "e+");
    putUnsigned(abs(magnitude), 2);
  } else if (magnitude >= decimals) putUnsigned(digits * powerOfTen(magnitude - decimals));
  else putWithPoint(digits, decimals - magnitude);
}

/** Takes the bits, since a NaN's sign does not survive every conversion. `precision` is from 1 to 17. */
export function putDouble(bits: u64, precision: i32): void {
  if (bits >> 63) put("-");
  const biased = <i32> (bits >> 52) & 0x7ff;
  let mantissa = bits & ((<u64> 1 << 52) - 1);
  if (biased == 0x7ff) return put(mantissa ? "nan" : "inf");
  if (biased) mantissa |= <u64> 1 << 52;
  if (mantissa == 0) return put("0");
  const shift = <i32> clz(mantissa);
  const exponent = max(biased, 1) - 1075 - shift;
  mantissa <<= shift;

  // 78913 / 2^18 is log10(2): this is the decimal magnitude, or one less.
  let magnitude = ((exponent + 63) * 78913) >> 18;
  let digits = scaleAndRound(mantissa, exponent, precision - 1 - magnitude);
  while (digits >= powerOfTen(precision)) digits = scaleAndRound(mantissa, exponent, precision - 1 - ++magnitude);
  putDecimal(digits, magnitude, precision);
}

export function putFloat(bits: u32): void {
  const magnitude = reinterpret<u64>(<f64> reinterpret<f32>(bits)) & ~HALF;
  putDouble(magnitude | (<u64> (bits >> 31) << 63), 8);
}
