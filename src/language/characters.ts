// Characters that come into scripts from web pages and word processors.

/** For a character class: space, tab, the three no-break spaces and the byte-order mark. */
export const BLANKS = " \\t\\u00a0\\u2007\\u202f\\ufeff";

const FIRST_ESCAPED_BYTE = 0xdc80;
const LAST_ESCAPED_BYTE = 0xdcff;
const NAMES: Readonly<Record<number, string>> = {
  0x00: "null",
  0x08: "backspace",
  0x0b: "vertical tab",
  0x0c: "form feed",
  0x1a: "substitute, the end of a DOS file",
  0x1b: "escape",
  0x7f: "delete",
  0x85: "next line",
  0xab: "left-pointing double angle quotation mark",
  0xad: "soft hyphen",
  0xb4: "acute accent",
  0xbb: "right-pointing double angle quotation mark",
  0x2002: "en space",
  0x2003: "em space",
  0x2009: "thin space",
  0x200a: "hair space",
  0x200b: "zero width space",
  0x200c: "zero width non-joiner",
  0x200d: "zero width joiner",
  0x200e: "left-to-right mark",
  0x200f: "right-to-left mark",
  0x2010: "hyphen",
  0x2011: "non-breaking hyphen",
  0x2013: "en dash",
  0x2014: "em dash",
  0x2018: "left single quotation mark",
  0x2019: "right single quotation mark",
  0x201c: "left double quotation mark",
  0x201d: "right double quotation mark",
  0x201e: "double low-9 quotation mark",
  0x2026: "horizontal ellipsis",
  0x2028: "line separator",
  0x2029: "paragraph separator",
  0x2060: "word joiner",
  0x2212: "minus sign",
  0x2260: "not equal to",
  0x2264: "less-than or equal to",
  0x2265: "greater-than or equal to",
  0x3000: "ideographic space",
  0xfffd: "replacement character",
};

export function hex(code: number, digits: number): string {
  return code.toString(16).padStart(digits, "0");
}

/** The byte that a code point stands for, if it is one that was not UTF-8 (see codec/text.ts). */
export function strayByte(code: number): number | undefined {
  return code >= FIRST_ESCAPED_BYTE && code <= LAST_ESCAPED_BYTE ? code & 0xff : undefined;
}

/** The first character that passes for another, or for none. */
export function lookalikeIn(text: string): number | undefined {
  return Array.from(text, (character: string): number => character.codePointAt(0)!).find((code) => code in NAMES);
}

export function describeCharacter(code: number): string {
  const byte = strayByte(code);
  if (byte !== undefined) return `0x${hex(byte, 2)} (a byte that is not UTF-8)`;
  const point = `U+${hex(code, 4).toUpperCase()}`;
  return code in NAMES ? `${point} (${NAMES[code]})` : point;
}
