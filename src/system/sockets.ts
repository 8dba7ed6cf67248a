// Sockets that never block, on raw descriptors. Failures are negated errno values.
import { SystemError } from "./descriptors.ts";
import { nativeFunctions } from "./native.ts";

const pairs = nativeFunctions({ sys_message_pair: { parameters: ["buffer"], result: "i32" } });
const native = nativeFunctions({
  sys_poll: { parameters: ["buffer", "u32", "i32"], result: "i32" },
  sys_send: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  sys_receive: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  sys_receive_message: { parameters: ["i32", "buffer", "u32", "buffer"], result: "i32" },
  sys_end_sending: { parameters: ["i32"], result: "void" },
  sys_has_unread: { parameters: ["i32"], result: "i32" },
  sys_has_lost_peer: { parameters: ["i32"], result: "i32" },
  sys_allow_all_descriptors: { parameters: [], result: "void" },
});

/** As poll(2) has them. */
export const PollEvent = { NONE: 0, IN: 1, OUT: 4, HUP: 16 } as const;

type Buffer = Uint8Array<ArrayBuffer>;

export interface Interest {
  fd: number;
  events: number;
}

/** Two connected sockets that keep messages apart. */
export function messagePair(): [number, number] {
  const ends = new Int32Array(2);
  const status = pairs().sys_message_pair(ends);
  if (status < 0) throw new SystemError(status);
  return [ends[0], ends[1]];
}

/** What has happened on each. Infinity waits for ever. */
export function poll(interests: readonly Interest[], milliseconds: number): number[] {
  const table = Int32Array.from(interests.flatMap(({ fd, events }): number[] => [fd, events]));
  native().sys_poll(table, interests.length, milliseconds === Infinity ? -1 : Math.max(0, Math.ceil(milliseconds)));
  return interests.map((_, index: number): number => table[2 * index + 1] >>> 16);
}

export function send(fd: number, bytes: Uint8Array): number {
  return native().sys_send(fd, bytes as Buffer, bytes.length);
}

export function receive(fd: number, into: Uint8Array, isPeeking: boolean = false): number {
  return native().sys_receive(fd, into as Buffer, into.length, Number(isPeeking));
}

/** With up to two descriptors, which are now ours. */
export function receiveMessage(fd: number, into: Uint8Array): { count: number; descriptors: number[] } {
  const passed = new Int32Array(2);
  const count = native().sys_receive_message(fd, into as Buffer, into.length, passed);
  return { count, descriptors: [...passed].filter((each: number): boolean => each >= 0) };
}

export function endSending(fd: number): void {
  native().sys_end_sending(fd);
}

/** For a Unix socket: whether the peer has yet to read some of what was sent. */
export function hasUnread(fd: number): boolean {
  return native().sys_has_unread(fd) !== 0;
}

/** For a datagram socket. */
export function hasLostPeer(fd: number): boolean {
  return native().sys_has_lost_peer(fd) !== 0;
}

/** Raises our limit on open files as far as it goes. */
export function allowAllDescriptors(): void {
  native().sys_allow_all_descriptors();
}
