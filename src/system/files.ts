// Small questions about files and paths.
import { formatError } from "../codec/format.ts";
import { openStream, type Reader, writeStream } from "./streams.ts";

/** The C library's words for a failed file operation. */
export function errorText(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const errno = /os error (\d+)/.exec(message);
  if (errno) return formatError(-errno[1]);
  return error instanceof Deno.errors.NotFound ? "No such file or directory" : message;
}

export function statOf(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

/** The device and inode of what a process has open, as a key; nothing if that cannot be seen. */
export function fileBehind(fd: number, pid: number | "self" = "self"): string | undefined {
  const info = statOf(`/proc/${pid}/fd/${fd}`);
  return info && `${info.dev} ${info.ino}`;
}

export function isExecutable(path: string): boolean {
  const info = statOf(path);
  return info !== undefined && info.isFile && (info.mode! & 0o111) !== 0;
}

export function findOnPath(program: string): string | undefined {
  const folders = (Deno.env.get("PATH") ?? "").split(":").filter(Boolean);
  return folders.map((folder: string): string => `${folder}/${program}`).find(isExecutable);
}

/** The names in a folder, sorted; none if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map((entry: Deno.DirEntry): string => entry.name).sort();
  } catch {
    return [];
  }
}

export function baseName(path: string): string {
  return path.split("/").findLast(Boolean) ?? "";
}

export function folderOf(path: string): string {
  return path.includes("/") ? path.slice(0, path.lastIndexOf("/")) || "/" : ".";
}

/** Up to `limit` bytes of a regular file from `offset`; a negative offset counts from the end. */
export function readPart(path: string, offset: number, limit: number): Uint8Array {
  const info = statOf(path);
  if (!info?.isFile) return new Uint8Array(0);
  try {
    const file = Deno.openSync(path);
    const bytes = new Uint8Array(limit);
    try {
      file.seekSync(offset < 0 ? Math.max(0, info.size + offset) : offset, Deno.SeekMode.Start);
      return bytes.subarray(0, file.readSync(bytes) ?? 0);
    } finally {
      file.close();
    }
  } catch {
    return new Uint8Array(0);
  }
}

/** Nothing if it has more than `limit` bytes. Reads in steps, since a file in /proc has no size and a device no end. */
export function readWhole(path: string, limit: number): Uint8Array | undefined {
  const { size, isFile } = Deno.statSync(path);
  if (size > limit) return undefined;
  const file: Reader = isFile ? Deno.openSync(path) : openStream(path);
  try {
    let bytes = new Uint8Array(size + 4096);
    let length = 0;
    for (let count; (count = file.readSync(bytes.subarray(length)));) {
      length += count;
      if (length > limit) return undefined;
      if (length === bytes.length) bytes = new Uint8Array(bytes.buffer.transfer(Math.min(length * 4, limit + 1)));
    }
    return bytes.subarray(0, length);
  } finally {
    file.close();
  }
}

export function writeWhole(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
}

/** All or nothing: after a failure the old file is as it was. A link stays a link, and a device is just written to. */
export function replaceFile(path: string, bytes: Uint8Array): void {
  const old = statOf(path);
  if (old && !old.isFile) return writeStream(path, bytes);
  // A rename would get round a file that is write-protected.
  if (old) Deno.openSync(path, { write: true }).close();
  const target = old ? Deno.realPathSync(path) : path;
  const draft = `${folderOf(target)}/.dbpmda-${crypto.randomUUID()}`;
  const file = Deno.openSync(draft, { write: true, createNew: true });
  try {
    if (old) Deno.chmodSync(draft, old.mode! & 0o777);
    writeWhole(file, bytes);
    file.syncDataSync();
    Deno.renameSync(draft, target);
  } catch (error) {
    Deno.removeSync(draft);
    throw error;
  } finally {
    file.close();
  }
}
