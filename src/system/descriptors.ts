// Blocking I/O with deadlines, on raw descriptors. Failures are negated errno values.
import { formatError } from "../codec/format.ts";
import { cString, Errno, nativeFunctions } from "./native.ts";
import { throwIfSignalled } from "./signals.ts";

const always = nativeFunctions({
  sys_read: { parameters: ["i32", "buffer", "u32", "u32", "i32"], result: "i32" },
  sys_write: { parameters: ["i32", "buffer", "u32", "u32", "i32"], result: "i32" },
});
const pipes = nativeFunctions({
  sys_pipe: { parameters: ["buffer", "i32"], result: "i32" },
  sys_close: { parameters: ["i32"], result: "void" },
});
const rarely = nativeFunctions({
  sys_claim_stdout: { parameters: [], result: "i32" },
  sys_open: { parameters: ["buffer"], result: "i32" },
  sys_connect_unix: { parameters: ["buffer"], result: "i32" },
  sys_connect_loopback: { parameters: ["i32", "i32"], result: "i32" },
  sys_peer_pid: { parameters: ["i32"], result: "i32" },
  sys_service_port: { parameters: ["buffer"], result: "i32" },
});

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;
/** In place of a time: reads without looking first, which suits a descriptor that never blocks. */
export const UNPOLLED = -1;
/** The longest that any wait goes without looking at signals, deadlines and children. */
export const SLICE_MS = 100;
const NOTHING = new Uint8Array(0);

export class SystemError extends Error {
  constructor(readonly code: number) {
    super(formatError(code));
  }
}

function checked(result: number): number {
  if (result < 0) throw new SystemError(result);
  return result;
}

/** Returns the count, 0 at the end, or EAGAIN when the time ran out. */
export function readSome(fd: number, into: Uint8Array, offset: number, length: number, milliseconds: number): number {
  return always().sys_read(fd, into as Uint8Array<ArrayBuffer>, offset, length, milliseconds);
}

export function writeSome(fd: number, from: Uint8Array, offset: number, length: number): number {
  return always().sys_write(fd, from as Uint8Array<ArrayBuffer>, offset, length, SLICE_MS);
}

/** Returns 0, or the error that stopped it. */
export function writeAll(fd: number, from: Uint8Array, offset: number, length: number): number {
  for (const end = offset + length; offset < end;) {
    const written = writeSome(fd, from, offset, end - offset);
    if (written < 0 && written !== Errno.EAGAIN) return written;
    if (written > 0) offset += written;
    if (offset < end) throwIfSignalled();
  }
  return 0;
}

/** A short sleep that no signal turns into an exception. */
export function pause(milliseconds: number): void {
  readSome(-1, NOTHING, 0, 0, Math.max(0, Math.ceil(milliseconds)));
}

export function sleep(milliseconds: number, eachSlice?: () => void): void {
  for (const end = performance.now() + milliseconds; performance.now() < end;) {
    pause(Math.min(SLICE_MS, end - performance.now()));
    throwIfSignalled();
    eachSlice?.();
  }
}

export interface Pipe {
  ours: number;
  theirs: number;
}

/** Our end never blocks. */
export function makePipe(child: "reads" | "writes"): Pipe {
  const ends = new Int32Array(2);
  const childEnd = child === "reads" ? 0 : 1;
  checked(pipes().sys_pipe(ends, childEnd));
  return { ours: ends[1 - childEnd], theirs: ends[childEnd] };
}

export function closeDescriptor(fd: number): void {
  pipes().sys_close(fd);
}

/** Returns a private descriptor for stdout. What anyone else writes there goes to stderr from now on. */
export function claimStdout(): number {
  return rarely().sys_claim_stdout();
}

export function openForReading(path: string): number {
  return checked(rarely().sys_open(cString(path)));
}

export function connectUnix(path: string): number {
  return checked(rarely().sys_connect_unix(cString(path)));
}

export function connectLoopback(family: "inet" | "ipv6", port: number): number {
  return checked(rarely().sys_connect_loopback(Number(family === "ipv6"), port));
}

export function peerPid(fd: number): number | undefined {
  return rarely().sys_peer_pid(fd) || undefined;
}

export function servicePort(name: string): number | undefined {
  const port = rarely().sys_service_port(cString(name));
  return port < 0 ? undefined : port;
}
