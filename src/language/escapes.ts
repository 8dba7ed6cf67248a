// The $'...' form of a string, which can hold anything. Its escapes are those of the same form in bash.
import { bytesToText } from "../codec/text.ts";
import { hex, strayByte } from "./characters.ts";

const BY_LETTER: Readonly<Record<string, string>> = { "n": "\n", "r": "\r", "t": "\t", "\\": "\\", "'": "'", '"': '"' };
const LETTERS = new Map(Object.entries(BY_LETTER).map(([letter, character]) => [character, letter]));
/** Controls, invisible marks, bytes that are not UTF-8, and every blank but the space. */
const UNPRINTABLE = /(?! )[\p{C}\p{Z}]/u;
const ESCAPED = new RegExp(`[\\\\']|${UNPRINTABLE.source}`, "gu");
const ESCAPE = /((?:\\x[\da-fA-F]{2})+)|\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.))/gsu;
const LAST_CODE_POINT = 0x10ffff;

export function isPrintable(text: string): boolean {
  return !UNPRINTABLE.test(text);
}

function escapeOf(character: string): string {
  if (LETTERS.has(character)) return `\\${LETTERS.get(character)}`;
  const code = character.codePointAt(0)!;
  const byte = code < 0x80 ? code : strayByte(code);
  if (byte !== undefined) return `\\x${hex(byte, 2)}`;
  return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
}

export function escapedString(text: string): string {
  return `$'${text.replace(ESCAPED, escapeOf)}'`;
}

function meaningOf(escape: string, bytes?: string, short?: string, long?: string, letter?: string): string {
  if (bytes !== undefined) return bytesToText(Uint8Array.fromHex(bytes.replaceAll("\\x", "")));
  if (letter !== undefined && letter in BY_LETTER) return BY_LETTER[letter];
  const code = parseInt(short ?? long ?? "", 16);
  if (code <= LAST_CODE_POINT) return String.fromCodePoint(code);
  throw new RangeError(`Unknown escape ${escape}; there are \\n \\r \\t \\\\ \\' \\" \\xHH \\uHHHH and \\UHHHHHHHH`);
}

/** Takes a whole $'...'. Throws a RangeError for an escape that means nothing. */
export function unescapedText(written: string): string {
  return written.slice(2, -1).replace(ESCAPE, meaningOf);
}
