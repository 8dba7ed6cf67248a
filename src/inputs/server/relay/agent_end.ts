// Our end of a stream to the agent. It is a Unix socket, and ends in the ways in which TCP does.
import { latin1 } from "../../../codec/text.ts";
import { closeDescriptor } from "../../../system/descriptors.ts";
import { Errno } from "../../../system/native.ts";
import { endSending, hasUnread, receive, send } from "../../../system/sockets.ts";
import { type Octets, octetsToBytes } from "../octets.ts";

const buffer = new Uint8Array(1 << 16);

/** Empty if nothing has come, and nothing at the end. */
export function receiveOctets(fd: number, isPeeking: boolean = false): Octets | undefined {
  const count = receive(fd, buffer, isPeeking);
  if (count === Errno.EAGAIN) return "";
  return count > 0 ? latin1(buffer.subarray(0, count)) : undefined;
}

/** Returns how many were taken. A peer that has gone takes all. */
export function sendOctets(fd: number, octets: Octets): number {
  const count = send(fd, octetsToBytes(octets.slice(0, buffer.length)));
  return count >= 0 ? count : count === Errno.EAGAIN ? 0 : octets.length;
}

export class AgentEnd {
  /** "closing" is TCP's state in which we have closed, and the agent may still write once without an error. */
  state: "open" | "closing" | "closed" = "open";
  /** Whether the agent will send no more. */
  hasEnded = false;
  /** Whether the last byte that we know of is still in the socket. Closing it then resets the connection. */
  isWithholding = false;

  constructor(readonly fd: number, private readonly isTcp: boolean) {}

  get hasUnread(): boolean {
    return this.state !== "closed" && hasUnread(this.fd);
  }

  #discard(count: number): void {
    if (count > 0) receive(this.fd, buffer.subarray(0, count));
  }

  /** What is new. With `mayReset`, a byte stays behind. */
  read(mayReset: boolean): Octets {
    const isPeeking = mayReset || this.isWithholding;
    const input = receiveOctets(this.fd, isPeeking);
    this.hasEnded ||= input === undefined;
    if (!input || !isPeeking) return input ?? "";
    const known = Number(this.isWithholding);
    this.#discard(input.length - 1);
    this.isWithholding = true;
    return input.slice(known);
  }

  stopWithholding(): void {
    this.#discard(Number(this.isWithholding));
    this.isWithholding = false;
  }

  /** The agent reads the end of the stream. */
  hangUp(): void {
    if (this.state !== "open") return;
    this.isWithholding = false;
    while (receiveOctets(this.fd)) continue;
    if (!this.isTcp || this.hasEnded) return this.close();
    endSending(this.fd);
    this.state = "closing";
  }

  /** With a byte withheld, the agent's next read fails with ECONNRESET. */
  close(): void {
    if (this.state !== "closed") closeDescriptor(this.fd);
    this.state = "closed";
  }
}
