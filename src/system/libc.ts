// Answers that must be the C library's own.
import { bytesToText } from "../codec/text.ts";
import { SystemError } from "./descriptors.ts";
import { cString, nativeFunctions } from "./native.ts";

const clock = nativeFunctions({ sys_utc_offset: { parameters: ["f64"], result: "i32" } });
const rarely = nativeFunctions({
  sys_parse_real: { parameters: ["buffer", "i32", "buffer"], result: "i32" },
  sys_exported_functions: { parameters: ["buffer", "buffer", "u32"], result: "u32" },
});

let lastSeconds = NaN;
let lastOffset = 0;

/** Understands every form of TZ, which JavaScript's Date does not. */
export function utcOffset(seconds: number): number {
  if (seconds !== lastSeconds) lastOffset = clock().sys_utc_offset(lastSeconds = seconds);
  return lastOffset;
}

/** strtod or strtof, of the whole text. */
export function parseReal(text: string, precision: "float" | "double"): number {
  const value = new Float64Array(1);
  const status = rarely().sys_parse_real(cString(text), Number(precision === "float"), value);
  if (status < 0) throw new SystemError(status);
  return value[0];
}

export function exportedFunctions(elfPath: string): string[] {
  const listing = new Uint8Array(1 << 20);
  const length = rarely().sys_exported_functions(cString(elfPath), listing, listing.length);
  return bytesToText(listing, 0, length).split("\n").slice(0, -1);
}
