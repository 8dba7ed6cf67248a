// The files that we write for the user. None replaces a non-empty file of another kind.
import { textToBytes } from "../codec/text.ts";
import { STDERR, STDOUT, SystemError, writeAll } from "./descriptors.ts";
import { errorText, fileBehind, folderOf, readPart, replaceFile, statOf } from "./files.ts";
import { writeStream } from "./streams.ts";
import { decodeTextFile } from "./text_file.ts";

const EXAMINED_BYTES = 4 << 20;

/** Its message is the cause alone, to follow "cannot write PATH: ". */
export class OutputRefused extends Error {}

export interface OutputKind {
  /** Such as "JUnit report". */
  noun: string;
  /** Matches the text of a file of this kind, of which it sees the first 4 MiB. */
  signature: RegExp;
}

/** The descriptor, if `path` is the file to which our stdout or stderr was redirected. */
function standardStreamAt(path: string): number | undefined {
  const info = statOf(path);
  if (!info?.isFile) return undefined;
  return [STDOUT, STDERR].find((fd: number): boolean => fileBehind(fd) === `${info.dev} ${info.ino}`);
}

/** Whether what is written there follows what came before, and cannot be taken back. */
export function isStream(path: string): boolean {
  const info = statOf(path);
  return info?.isFifo === true || info?.isCharDevice === true || standardStreamAt(path) !== undefined;
}

function isOfKind(path: string, { signature }: OutputKind): boolean {
  try {
    return signature.test(decodeTextFile(readPart(path, 0, EXAMINED_BYTES)));
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

function obstacleAt(path: string, kind: OutputKind): string | undefined {
  const info = statOf(path);
  if (!info) return Deno.statSync(folderOf(path)).isDirectory ? undefined : "Not a directory";
  if (info.isDirectory) return "Is a directory";
  if (isStream(path)) return undefined;
  if (!info.isFile) return "it is not a regular file";
  Deno.openSync(path, { write: true }).close();
  // A file in /proc has content but no size.
  if (info.size === 0 && readPart(path, 0, 1).length === 0) return undefined;
  return isOfKind(path, kind) ? undefined : `it exists and is not a ${kind.noun}, so it is left as it is`;
}

/** Throws an OutputRefused unless `path` is new, empty, a stream or of this kind. Call it before the work. */
export function checkOutput(path: string, kind: OutputKind): void {
  let obstacle: string | undefined;
  try {
    obstacle = obstacleAt(path, kind);
  } catch (error) {
    obstacle = errorText(error);
  }
  if (obstacle !== undefined) throw new OutputRefused(obstacle);
}

/**
 * Checks again, and writes. "atomically" leaves the old file after a failure; "in place" also works on a file that is
 * mounted by itself, or lies in a folder that we may not write to. `errorText` words whatever it throws.
 */
export function writeOutput(path: string, kind: OutputKind, text: string, manner: "atomically" | "in place"): void {
  checkOutput(path, kind);
  const bytes = textToBytes(text);
  const standardStream = standardStreamAt(path);
  if (standardStream !== undefined) {
    const status = writeAll(standardStream, bytes, 0, bytes.length);
    if (status < 0) throw new SystemError(status);
  } else if (isStream(path)) writeStream(path, bytes);
  else if (manner === "atomically") replaceFile(path, bytes);
  else Deno.writeFileSync(path, bytes);
}
