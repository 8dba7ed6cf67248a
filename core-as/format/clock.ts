// Times of day. This module knows no time zone: it notes which moment it needs the UTC offset of, and the caller
// answers and has the text written again.
import { put } from "../buffers";
import { putSigned } from "./integers";

/** Zones change their offset on quarter hours. */
const PERIOD_SECONDS = 900;
const REMEMBERED = 4;
const DAY_SECONDS = 86400;

/** Pairs of a period and its offset; the oldest gives way. */
const offsets = memory.data(REMEMBERED * 16, 8);
let answers = 0;
export let needsOffset: bool = false;
export let offsetNeededAt: i64 = 0;

function periodOf(seconds: i64): i64 {
  return (seconds < 0 ? seconds - PERIOD_SECONDS + 1 : seconds) / PERIOD_SECONDS;
}

export function forgetOffsets(): void {
  answers = 0;
  needsOffset = false;
}

export function learnOffset(offset: i32): void {
  const entry = offsets + (answers++ % REMEMBERED) * 16;
  store<i64>(entry, periodOf(offsetNeededAt));
  store<i64>(entry, offset, 8);
  needsOffset = false;
}

function offsetAt(seconds: i64): i64 {
  for (let i = min(answers, REMEMBERED) - 1; i >= 0; i--) {
    if (load<i64>(offsets + i * 16) == periodOf(seconds)) return load<i64>(offsets + i * 16, 8);
  }
  needsOffset = true;
  offsetNeededAt = seconds;
  return 0;
}

export function putClock(seconds: i64, fraction: i32, fractionDigits: i32): void {
  const time = ((seconds + offsetAt(seconds)) % DAY_SECONDS + DAY_SECONDS) % DAY_SECONDS;
  putSigned(time / 3600, 2);
  put(":");
  putSigned(time / 60 % 60, 2);
  put(":");
  putSigned(time % 60, 2);
  put(".");
  putSigned(fraction, fractionDigits);
}
