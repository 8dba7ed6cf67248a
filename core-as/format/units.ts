// Units: one word of six 4-bit fields. From the top: the space, time and count dimensions, then their scales.
import { put } from "../buffers";
import { putSigned } from "./integers";

export const UNIT_FIELDS = 6;
const DIMENSIONS = 3;
const SPACE = 0;
const TIME = 1;
const COUNT = 2;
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

export function unitField(units: i32, field: i32): i32 {
  const isUnsigned = field == DIMENSIONS + SPACE || field == DIMENSIONS + TIME;
  const topmost = units << (field << 2);
  return isUnsigned ? topmost >>> 28 : topmost >> 28;
}

export function packUnits(units: i32, field: i32, value: i32): i32 {
  return units | ((value & 15) << (28 - (field << 2)));
}

function putPower(power: i32): void {
  if (power == 1) return;
  put("^");
  putSigned(power);
}

function putUnit(dimension: i32, scale: i32): void {
  if (dimension == COUNT) {
    put(scale == 0 ? "count" : "count x 10");
    if (scale != 0) putPower(scale);
    return;
  }
  const names = dimension == SPACE ? SPACE_NAMES : TIME_NAMES;
  if (scale < names.length) return put(unchecked(names[scale]));
  put(dimension == SPACE ? "space-" : "time-");
  putSigned(scale);
}

export function putUnits(units: i32): void {
  let isEmpty = true;
  for (let sign = 1; sign >= -1; sign -= 2) {
    let needsSlash = sign < 0;
    for (let dimension = SPACE; dimension < DIMENSIONS; dimension++) {
      const power = unitField(units, dimension) * sign;
      if (power <= 0) continue;
      if (!isEmpty) put(" ");
      if (needsSlash) put("/ ");
      isEmpty = needsSlash = false;
      putUnit(dimension, unitField(units, DIMENSIONS + dimension));
      putPower(power);
    }
  }
  if (!isEmpty) return;
  const scale = unitField(units, DIMENSIONS + COUNT);
  put(scale == 0 ? "none" : "x 10");
  if (scale != 0) putPower(scale);
}
