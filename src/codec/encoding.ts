// Tells how a text file was saved.

export interface FileEncoding {
  name: "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";
  /** The length of the byte-order mark; 0 without one. */
  markLength: number;
}

/** In this order, since UTF-32's little-endian mark starts with UTF-16's. */
const MARKS: readonly [FileEncoding["name"], number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** Judges by the first bytes. Without a mark, the NULs beside the first character give UTF-16 and UTF-32 away. */
export function encodingOf(bytes: Uint8Array): FileEncoding {
  for (const [name, mark] of MARKS) {
    if (mark.every((byte: number, at: number): boolean => bytes[at] === byte)) return { name, markLength: mark.length };
  }
  const [first, second, third, fourth] = bytes;
  if (first > 0 && second === 0) return { name: third === 0 && fourth === 0 ? "utf-32le" : "utf-16le", markLength: 0 };
  if (first === 0 && second > 0) return { name: "utf-16be", markLength: 0 };
  const isUtf32 = first === 0 && second === 0 && third === 0 && fourth > 0;
  return { name: isUtf32 ? "utf-32be" : "utf-8", markLength: 0 };
}
