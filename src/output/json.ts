// JSON that loses nothing (docs/json.md).
import { hasEscapedBytes, textToBytes } from "../codec/text.ts";
import { escapeControls } from "./escape.ts";

/** These are sentences for people, and always strings. */
const PROSE = new Set(["command", "input", "error", "message", "subject"]);
const NEGATIVE_ZERO = (JSON as unknown as { rawJSON(text: string): unknown }).rawJSON("-0.0");

function lossless(key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") {
    return Object.is(value, -0) ? NEGATIVE_ZERO : Number.isFinite(value) ? value : String(value);
  }
  if (value instanceof Uint8Array) return { hex: value.toHex() };
  if (typeof value !== "string" || !hasEscapedBytes(value)) return value;
  return PROSE.has(key) ? escapeControls(value) : { text: value.toWellFormed(), hex: textToBytes(value).toHex() };
}

/** One line, which is safe on a terminal too. */
export function toJson(record: object): string {
  return JSON.stringify(record, lossless).replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
