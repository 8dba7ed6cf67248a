// Trees of files on disk: a tar file, compressed or not, or a folder.
import { errorText, readWhole, writeWhole } from "../../system/files.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { MAX_ENTRIES, MAX_FILE_BYTES, MAX_TOTAL_BYTES, tooLarge } from "../../probe/inputs/limits.ts";
import { type Member, readTar, writeTar } from "./tar.ts";

/** A tar file has up to a kilobyte of its own for each member. */
const MAX_TAR_BYTES = MAX_TOTAL_BYTES + (512 << 20);
const NO_DATA = new Uint8Array(0);
const SIGNATURES = { gzip: [0x1f, 0x8b], xz: [0xfd, 0x37, 0x7a], bzip2: [0x42, 0x5a, 0x68], zstd: [0x28, 0xb5, 0x2f] };

function zlib(): typeof import("node:zlib") {
  return process.getBuiltinModule("node:zlib");
}

export function readLimited(path: string, limit: number): Uint8Array {
  const bytes = readWhole(path, limit);
  if (!bytes) throw tooLarge(path, limit);
  return bytes.slice();
}

/** Links are not followed. */
function membersOfFolder(root: string): Member[] {
  const members: Member[] = [];
  let total = 0;
  const visit = (folder: string): void => {
    for (const entry of Deno.readDirSync(`${root}/${folder}`)) {
      const name = folder + entry.name;
      const path = `${root}/${name}`;
      if (entry.isSymlink) members.push({ name, kind: "link", data: NO_DATA, target: Deno.readLinkSync(path) });
      else if (entry.isFile) members.push({ name, kind: "file", data: readLimited(path, MAX_FILE_BYTES) });
      else members.push({ name, kind: entry.isDirectory ? "folder" : "other", data: NO_DATA });
      total += members.at(-1)!.data.length;
      if (total > MAX_TOTAL_BYTES) throw tooLarge("what it holds", MAX_TOTAL_BYTES);
      if (members.length > MAX_ENTRIES) return;
      if (entry.isDirectory) visit(`${name}/`);
    }
  };
  visit("");
  return members;
}

function uncompressed(bytes: Uint8Array): Uint8Array {
  const [format] = Object.entries(SIGNATURES).find(([, start]) => start.every((byte, at) => bytes[at] === byte)) ?? [];
  if (format === undefined) return bytes;
  if (format !== "gzip") throw new InputError(`it is compressed with ${format}; unpack it first`);
  try {
    const { buffer, byteOffset, length } = zlib().gunzipSync(bytes, { maxOutputLength: MAX_TAR_BYTES });
    return new Uint8Array(buffer, byteOffset, length);
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge("what it holds", MAX_TOTAL_BYTES);
    throw new InputError(`it cannot be uncompressed: ${errorText(error)}`);
  }
}

export function checkLimits(members: readonly Member[]): void {
  if (members.length > MAX_ENTRIES) throw new InputError(`it has more than the limit of ${MAX_ENTRIES} entries`);
  const large = members.find(({ data }): boolean => data.length > MAX_FILE_BYTES);
  if (large) throw tooLarge(large.name, MAX_FILE_BYTES);
  const total = members.reduce((sum: number, { data }): number => sum + data.length, 0);
  if (total > MAX_TOTAL_BYTES) throw tooLarge("what it holds", MAX_TOTAL_BYTES);
}

export function readArchive(path: string): Member[] {
  const isFolder = Deno.statSync(path).isDirectory;
  const members = isFolder ? membersOfFolder(path) : readTar(uncompressed(readLimited(path, MAX_TAR_BYTES)));
  checkLimits(members);
  return members;
}

/** A new file that only its owner may read, whole or not at all. The name says whether it is compressed. */
export function writeArchive(path: string, members: readonly Member[]): void {
  checkLimits(members);
  const tar = writeTar(members);
  const file = Deno.openSync(path, { write: true, createNew: true, mode: 0o600 });
  try {
    writeWhole(file, /\.t?gz$/.test(path) ? zlib().gzipSync(tar) : tar);
  } catch (error) {
    Deno.removeSync(path);
    throw error;
  } finally {
    file.close();
  }
}
