// Sizes and times as a person would say them.
import type { Units } from "../codec/pdu.ts";

const SIZES = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB", "ZiB", "YiB"];
/** By PCP's scale of time. */
const SECONDS_IN = [1e-9, 1e-6, 1e-3, 1, 60, 3600];
const TIMES: readonly (readonly [string, number])[] = [
  ["days", 86400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
  ["ms", 1e-3],
  ["us", 1e-6],
];

function rounded(value: number): string {
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

function readableSize(value: number, scale: number): string | undefined {
  const steps = Math.min(Math.floor(Math.log2(Math.abs(value)) / 10), SIZES.length - 1 - scale);
  return steps > 0 ? `${rounded(value / 1024 ** steps)} ${SIZES[scale + steps]}` : undefined;
}

function readableTime(value: number, scale: number): string | undefined {
  const seconds = value * SECONDS_IN[scale];
  const unit = TIMES.find(([, length]): boolean => Math.abs(seconds) >= length);
  return unit && unit[1] > SECONDS_IN[scale] ? `${rounded(seconds / unit[1])} ${unit[0]}` : undefined;
}

/** A size, a size in each second or a time, in a larger unit than its own; nothing if its own reads as well. */
export function readableQuantity(value: number, units: Units): string | undefined {
  const { dimSpace, dimTime, dimCount, scaleSpace, scaleTime } = units;
  if (dimCount !== 0 || units.extraUnit || !Number.isFinite(value)) return undefined;
  if (dimSpace === 0 && dimTime === 1) return readableTime(value, scaleTime);
  const size = dimSpace === 1 ? readableSize(value, scaleSpace) : undefined;
  if (dimTime === 0) return size;
  return size && dimTime === -1 && SECONDS_IN[scaleTime] === 1 ? `${size}/s` : undefined;
}
