// Tar files in memory: POSIX's format both ways, and GNU's long names for reading. Nothing is ever unpacked to disk.
import { bytesToText, latin1, textToBytes } from "../../codec/text.ts";
import { InputError } from "../../probe/inputs/errors.ts";

const BLOCK = 512;
/** The offset and length of each field of a header. */
const FIELDS = {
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
const POSIX_MAGIC = "ustar\x0000";
const KINDS: Record<string, Member["kind"]> = {
  "": "file",
  "0": "file",
  "7": "file",
  "1": "hard-link",
  "2": "link",
  "5": "folder",
};
const SPACE = 0x20;

type Field = keyof typeof FIELDS;

export interface Member {
  name: string;
  kind: "file" | "folder" | "link" | "hard-link" | "other";
  data: Uint8Array;
  /** Of either kind of link. */
  target?: string;
}

function padded(length: number): number {
  return Math.ceil(length / BLOCK) * BLOCK;
}

function untilNul(bytes: Uint8Array): string {
  return bytesToText(bytes, 0, bytes.includes(0) ? bytes.indexOf(0) : bytes.length);
}

function fieldOf(header: Uint8Array, field: Field): Uint8Array {
  const [offset, length] = FIELDS[field];
  return header.subarray(offset, offset + length);
}

function numberOf(header: Uint8Array, field: Field): number {
  const digits = untilNul(fieldOf(header, field)).trim();
  return /^[0-7]+$/.test(digits) ? parseInt(digits, 8) : NaN;
}

function checksumOf(header: Uint8Array): number {
  const sum = (bytes: Uint8Array): number => bytes.reduce((total: number, byte: number): number => total + byte, 0);
  return sum(header) - sum(fieldOf(header, "checksum")) + SPACE * FIELDS.checksum[1];
}

/** Each is "LENGTH KEY=VALUE\n". */
function extensionsIn(data: Uint8Array): Map<string, string> {
  const extensions = new Map<string, string>();
  for (let at = 0, length = 0; at < data.length; at += length) {
    length = parseInt(latin1(data.subarray(at, at + 20)));
    const record = length > 0 && /^\d+ ([^=]+)=(.*)\n$/s.exec(bytesToText(data.subarray(at, at + length)));
    if (!record) throw new InputError("it has a damaged extended header");
    extensions.set(record[1], record[2]);
  }
  return extensions;
}

function memberOf(header: Uint8Array, data: Uint8Array, extensions: Map<string, string>): Member {
  const text = (field: Field): string => untilNul(fieldOf(header, field));
  const prefix = latin1(fieldOf(header, "magic")) === POSIX_MAGIC ? text("prefix") : "";
  const name = extensions.get("path") ?? (prefix ? `${prefix}/${text("name")}` : text("name"));
  const kind = name.endsWith("/") ? "folder" : KINDS[text("type")] ?? "other";
  return { name, kind, data, target: extensions.get("linkpath") ?? text("link") };
}

/** Throws an InputError that says what is wrong with it. */
export function readTar(bytes: Uint8Array): Member[] {
  const members: Member[] = [];
  let extensions = new Map<string, string>();
  for (let at = 0;;) {
    const header = bytes.subarray(at, at + BLOCK);
    if (header.length === BLOCK && header.every((byte: number): boolean => byte === 0)) return members;
    const size = numberOf(header, "size");
    const isSound = header.length === BLOCK && numberOf(header, "checksum") === checksumOf(header) && size >= 0;
    if (!isSound && at === 0) throw new InputError("it is neither a tar file nor a folder");
    if (!isSound && header.length === BLOCK) throw new InputError(`it has a damaged header at byte ${at}`);
    if (!isSound || at + BLOCK + size > bytes.length) throw new InputError("it is cut short");
    const data = bytes.subarray(at + BLOCK, at + BLOCK + size);
    const type = untilNul(fieldOf(header, "type"));
    if (type === "x") extensions = extensionsIn(data);
    else if (type === "L" || type === "K") extensions.set(type === "L" ? "path" : "linkpath", untilNul(data));
    else if (type !== "g") {
      members.push(memberOf(header, data, extensions));
      extensions = new Map();
    }
    at += BLOCK + padded(size);
  }
}

function headerFor(name: Uint8Array, type: string, size: number): Uint8Array {
  const header = new Uint8Array(BLOCK);
  const putNumber = (field: Field, value: number): void =>
    fieldOf(header, field).set(textToBytes(value.toString(8).padStart(FIELDS[field][1] - 1, "0")));
  fieldOf(header, "name").set(name.subarray(0, FIELDS.name[1]));
  fieldOf(header, "type").set(textToBytes(type));
  fieldOf(header, "magic").set(textToBytes(POSIX_MAGIC));
  putNumber("mode", type === "5" ? 0o755 : 0o644);
  putNumber("user", 0);
  putNumber("group", 0);
  putNumber("size", size);
  putNumber("time", Math.floor(Date.now() / 1000));
  putNumber("checksum", checksumOf(header));
  return header;
}

function longNameRecord(name: string): Uint8Array {
  const rest = textToBytes(` path=${name}\n`).length;
  // The length counts its own digits.
  const length = rest + String(rest + String(rest).length).length;
  return textToBytes(`${length} path=${name}\n`);
}

/** Of files and folders. */
export function writeTar(members: readonly Member[]): Uint8Array {
  const parts: Uint8Array[] = [];
  for (const { name, kind, data } of members) {
    const fullName = kind === "folder" ? `${name}/` : name;
    const nameBytes = textToBytes(fullName);
    if (nameBytes.length > FIELDS.name[1]) {
      const record = longNameRecord(fullName);
      parts.push(headerFor(textToBytes("PaxHeader"), "x", record.length), record);
    }
    parts.push(headerFor(nameBytes, kind === "folder" ? "5" : "0", data.length), data);
  }
  const tar = new Uint8Array(parts.reduce((total: number, { length }): number => total + padded(length), 2 * BLOCK));
  let at = 0;
  for (const part of parts) {
    tar.set(part, at);
    at += padded(part.length);
  }
  return tar;
}
