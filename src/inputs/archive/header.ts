// The header block that each member of a tar file has.
import { bytesToText } from "../../codec/text.ts";

export const BLOCK = 512;
/** The offset and length of each field of a header. */
export const FIELDS = {
  name: [0, 100],
  mode: [100, 8],
  user: [108, 8],
  group: [116, 8],
  size: [124, 12],
  time: [136, 12],
  checksum: [148, 8],
  type: [156, 1],
  link: [157, 100],
  magic: [257, 8],
  prefix: [345, 155],
} as const;
const SPACE = 0x20;

export type Field = keyof typeof FIELDS;

export function padded(length: number): number {
  return Math.ceil(length / BLOCK) * BLOCK;
}

export function untilNul(bytes: Uint8Array): string {
  return bytesToText(bytes, 0, bytes.includes(0) ? bytes.indexOf(0) : bytes.length);
}

export function fieldOf(header: Uint8Array, field: Field): Uint8Array {
  const [offset, length] = FIELDS[field];
  return header.subarray(offset, offset + length);
}

/** An empty field counts as 0, and one that is no number as NaN. */
export function octalIn(field: Uint8Array): number {
  const digits = untilNul(field).trim();
  return /^[0-7]*$/.test(digits) ? parseInt(`0${digits}`, 8) : NaN;
}

export function numberOf(header: Uint8Array, field: Field): number {
  return octalIn(fieldOf(header, field));
}

export function checksumOf(header: Uint8Array): number {
  const sum = (bytes: Uint8Array): number => bytes.reduce((total: number, byte: number): number => total + byte, 0);
  return sum(header) - sum(fieldOf(header, "checksum")) + SPACE * FIELDS.checksum[1];
}
