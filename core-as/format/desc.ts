// Metric descriptors.
import { put } from "../buffers";
import { ValueType } from "../pdu/types";
import { putIndom } from "./identifiers";
import { putHex, putSigned } from "./integers";
import { putUnits } from "./units";

const TYPE_NAMES: StaticArray<string> = [
  "32-bit int",
  "32-bit unsigned int",
  "64-bit int",
  "64-bit unsigned int",
  "float",
  "double",
  "string",
  "aggregate",
  "static aggregate",
  "event record array",
  "highres event record array",
];
const SEMANTICS_NAMES: StaticArray<string> = ["", "counter", "", "instant", "discrete"];

function putNamed(names: StaticArray<string>, value: i32): void {
  if (<u32> value < <u32> names.length && unchecked(names[value]).length > 0) return put(unchecked(names[value]));
  put("??? (");
  putSigned(value);
  put(")");
}

export function putType(type: i32): void {
  if (type == ValueType.NotSupported) put("Not Supported");
  else putNamed(TYPE_NAMES, type);
}

export function putSemantics(semantics: i32): void {
  putNamed(SEMANTICS_NAMES, semantics);
}

export function putDesc(type: i32, indom: i32, semantics: i32, units: i32): void {
  put("    Data Type: ");
  putType(type);
  if (type != ValueType.NotSupported) {
    put("  InDom: ");
    putIndom(indom);
    put(" 0x");
    putHex(indom);
    put("\n    Semantics: ");
    putSemantics(semantics);
    put("  Units: ");
    putUnits(units);
  }
  put("\n");
}
