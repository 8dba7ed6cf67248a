import { Buffer } from "node:buffer";

/** JSON with an indentation of two, as editors might leave it. */
export function savedAgain(text) {
  const withMark = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  return {
    "tabs, and no final newline": text.replaceAll("  ", "\t").trimEnd(),
    "UTF-8 with a mark and CRLF": withMark,
    "UTF-16 LE": Buffer.from(withMark, "utf16le"),
    "UTF-16 BE": Buffer.from(withMark, "utf16le").swap16(),
  };
}
