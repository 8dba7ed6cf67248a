// Units: one word of bit fields, and its text.
import { cursor, put } from "../buffers";
import { putSigned } from "./integers";

/** From the top of the word. The extra ones came with PCP 7, and were padding before. */
export enum UnitField {
  DimSpace,
  DimTime,
  DimCount,
  ScaleSpace,
  ScaleTime,
  ScaleCount,
  ExtraUnit,
  ExtraScale,
}

const FIELD_NAMES: StaticArray<string> = [
  "dimSpace",
  "dimTime",
  "dimCount",
  "scaleSpace",
  "scaleTime",
  "scaleCount",
  "extraUnit",
  "extraScale",
];
const FIELD_BITS: StaticArray<i32> = [4, 4, 4, 4, 4, 4, 5, 3];
const FIELD_SHIFTS: StaticArray<i32> = [28, 24, 20, 16, 12, 8, 3, 0];
const SPACE_NAMES: StaticArray<string> = [
  "byte",
  "Kbyte",
  "Mbyte",
  "Gbyte",
  "Tbyte",
  "Pbyte",
  "Ebyte",
  "Zbyte",
  "Ybyte",
];
const TIME_NAMES: StaticArray<string> = ["nanosec", "microsec", "millisec", "sec", "min", "hour"];
const EXTRA_NAMES: StaticArray<string> = ["temperature", "voltage", "current", "power"];
const TEMPERATURE_SCALES: StaticArray<string> = ["C", "F", "K"];
const VOLTAGE_SCALES: StaticArray<string> = ["V", "mV", "uV"];
const CURRENT_SCALES: StaticArray<string> = ["A", "mA", "uA"];
const POWER_SCALES: StaticArray<string> = ["kW", "W", "mW", "uW"];

export function unitFieldName(field: UnitField): string {
  return unchecked(FIELD_NAMES[field]);
}

function maskOf(field: UnitField): i32 {
  return (1 << unchecked(FIELD_BITS[field])) - 1;
}

export function highestOf(field: UnitField): i32 {
  const isUnsigned = field == UnitField.ScaleSpace || field == UnitField.ScaleTime || field == UnitField.ExtraScale;
  return isUnsigned ? maskOf(field) : maskOf(field) >> 1;
}

export function lowestOf(field: UnitField): i32 {
  return highestOf(field) - maskOf(field);
}

export function unitField(units: i32, field: UnitField): i32 {
  const bits = (units >> unchecked(FIELD_SHIFTS[field])) & maskOf(field);
  return bits > highestOf(field) ? bits - maskOf(field) - 1 : bits;
}

/** The word in which only `field` is set. */
export function packUnits(field: UnitField, value: i32): i32 {
  return (value & maskOf(field)) << unchecked(FIELD_SHIFTS[field]);
}

function putPower(power: i32): void {
  if (power == 1) return;
  put("^");
  putSigned(power);
}

function putUnit(dimension: UnitField, scale: i32): void {
  if (dimension == UnitField.DimCount) {
    put(scale == 0 ? "count" : "count x 10");
    if (scale != 0) putPower(scale);
    return;
  }
  const names = dimension == UnitField.DimSpace ? SPACE_NAMES : TIME_NAMES;
  if (scale < names.length) return put(unchecked(names[scale]));
  put(dimension == UnitField.DimSpace ? "space-" : "time-");
  putSigned(scale);
}

// An array of arrays would need a heap.
function scaleNamesOf(unit: i32): StaticArray<string> {
  if (unit == 1) return TEMPERATURE_SCALES;
  if (unit == 2) return VOLTAGE_SCALES;
  return unit == 3 ? CURRENT_SCALES : POWER_SCALES;
}

/** Units and their scales count from 1. */
function putExtraUnit(unit: i32, scale: i32): void {
  if (unit > EXTRA_NAMES.length) {
    put("extra-");
    return putSigned(unit);
  }
  const names = scaleNamesOf(unit);
  put(unchecked(EXTRA_NAMES[unit - 1]));
  put(" (");
  if (scale > 0 && scale <= names.length) put(unchecked(names[scale - 1]));
  else {
    put("scale-");
    putSigned(scale);
  }
  put(")");
}

/** Writes the factors whose power has the given sign, each after a blank but for the first of all. */
function putFactors(units: i32, sign: i32, start: usize): void {
  const extraUnit = unitField(units, UnitField.ExtraUnit) * sign;
  if (extraUnit > 0) {
    if (cursor > start) put(" ");
    putExtraUnit(extraUnit, unitField(units, UnitField.ExtraScale));
  }
  for (let dimension = UnitField.DimSpace; dimension <= UnitField.DimCount; dimension++) {
    const power = unitField(units, dimension) * sign;
    if (power <= 0) continue;
    if (cursor > start) put(" ");
    putUnit(dimension, unitField(units, dimension + UnitField.ScaleSpace));
    putPower(power);
  }
}

function hasDivisor(units: i32): bool {
  for (let dimension = UnitField.DimSpace; dimension <= UnitField.DimCount; dimension++) {
    if (unitField(units, dimension) < 0) return true;
  }
  return unitField(units, UnitField.ExtraUnit) < 0;
}

export function putUnits(units: i32): void {
  const start = cursor;
  putFactors(units, 1, start);
  if (hasDivisor(units)) {
    put(cursor > start ? " /" : "/");
    putFactors(units, -1, start);
  }
  if (cursor > start) return;
  const scale = unitField(units, UnitField.ScaleCount);
  put(scale == 0 ? "none" : "x 10");
  if (scale != 0) putPower(scale);
}
