// Tar files in memory: POSIX's format both ways, and GNU's extensions for reading. Nothing is ever unpacked to disk.
import { bytesToText, latin1, textToBytes } from "../../codec/text.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { MAX_TOTAL_BYTES, tooLarge } from "../../probe/inputs/limits.ts";
import { BLOCK, checksumOf, type Field, fieldOf, FIELDS, numberOf, padded, untilNul } from "./header.ts";
import { extendedSparseMap, oldSparseMap, withHoles } from "./sparse.ts";

const POSIX_MAGIC = "ustar\x0000";
const KINDS: Record<string, Member["kind"]> = {
  "": "file",
  "0": "file",
  "7": "file",
  "S": "file",
  "1": "hard-link",
  "2": "link",
  "5": "folder",
  "D": "folder",
};
/** A volume label, and settings for the whole file. */
const SKIPPED_TYPES = ["V", "g"];

type Extensions = [key: string, value: string][];

export interface Member {
  name: string;
  kind: "file" | "folder" | "link" | "hard-link" | "other";
  data: Uint8Array;
  /** Of either kind of link. */
  target?: string;
}

/** Each is "LENGTH KEY=VALUE\n". */
function extensionsIn(data: Uint8Array): Extensions {
  const extensions: Extensions = [];
  for (let at = 0, length = 0; at < data.length; at += length) {
    length = parseInt(latin1(data.subarray(at, at + 20)));
    const record = length > 0 && /^\d+ ([^=]+)=(.*)\n$/s.exec(bytesToText(data.subarray(at, at + length)));
    if (!record) throw new InputError("it has a damaged extended header");
    extensions.push([record[1], record[2]]);
  }
  return extensions;
}

function memberOf(header: Uint8Array, data: Uint8Array, records: Extensions): Member {
  const extensions = new Map(records);
  const text = (field: Field): string => untilNul(fieldOf(header, field));
  const prefix = latin1(fieldOf(header, "magic")) === POSIX_MAGIC ? text("prefix") : "";
  const name = extensions.get("GNU.sparse.name") ?? extensions.get("path") ??
    (prefix ? `${prefix}/${text("name")}` : text("name"));
  const kind = name.endsWith("/") ? "folder" : KINDS[text("type")] ?? "other";
  const map = extendedSparseMap(records, data);
  if (map) data = withHoles(name, map, data.subarray(map.ownBytes));
  return { name, kind, data, target: extensions.get("linkpath") ?? text("link") };
}

/** Throws an InputError that says what is wrong with it. */
export function readTar(bytes: Uint8Array): Member[] {
  const members: Member[] = [];
  let extensions: Extensions = [];
  let total = 0;
  for (let at = 0;;) {
    const header = bytes.subarray(at, at + BLOCK);
    if (header.length === BLOCK && header.every((byte: number): boolean => byte === 0)) return members;
    const size = numberOf(header, "size");
    const isSound = header.length === BLOCK && numberOf(header, "checksum") === checksumOf(header) && size >= 0;
    if (!isSound && at === 0) throw new InputError("it is neither a tar file nor a folder");
    if (!isSound && header.length === BLOCK) throw new InputError(`it has a damaged header at byte ${at}`);
    if (!isSound) throw new InputError("it is cut short");
    const type = untilNul(fieldOf(header, "type"));
    const oldMap = type === "S" ? oldSparseMap(bytes.subarray(at)) : undefined;
    at += BLOCK + (oldMap?.ownBytes ?? 0);
    if (at + size > bytes.length) throw new InputError("it is cut short");
    const data = bytes.subarray(at, at + size);
    at += padded(size);
    if (type === "M") throw new InputError("it is one of several volumes; join them first");
    if (type === "x") extensions = extensionsIn(data);
    else if (type === "L" || type === "K") extensions.push([type === "L" ? "path" : "linkpath", untilNul(data)]);
    else if (!SKIPPED_TYPES.includes(type)) {
      const member = memberOf(header, data, extensions);
      if (oldMap) member.data = withHoles(member.name, oldMap, data);
      // Holes make a small file large, so this cannot wait until all is read.
      total += member.data.length;
      if (total > MAX_TOTAL_BYTES) throw tooLarge("what it holds", MAX_TOTAL_BYTES);
      members.push(member);
      extensions = [];
    }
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
