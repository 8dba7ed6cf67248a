// The parts of a line of `monitor`.
import { ValueType } from "../../codec/constants.ts";
import { formatAnyValue, formatNumber } from "../../codec/format.ts";
import { singleLine } from "../../output/escape.ts";
import { utcOffset } from "../../system/libc.ts";
import type { Reading } from "./sampler.ts";

const SIGNIFICANT_DIGITS = 6;

export function labelOf({ metric, inst, instance }: Reading): string {
  if (inst === undefined) return singleLine(metric);
  return singleLine(`${metric}[${instance === undefined ? inst : `"${instance}"`}]`);
}

export function valueText({ value, type, error }: Reading): string {
  if (value === undefined) return error ?? "?";
  if (type !== ValueType.FLOAT && type !== ValueType.DOUBLE) return singleLine(formatAnyValue(value, type));
  const number = Number(value);
  return Math.abs(number) >= 1e5 && Math.abs(number) < 1e15
    ? number.toFixed(0)
    : formatNumber(number, SIGNIFICANT_DIGITS);
}

export function clockText(now: number): string {
  return new Date(now + utcOffset(Math.floor(now / 1000)) * 1000).toISOString().slice(11, 23);
}
