// PDUs over a pair of descriptors, from a peer that may do anything.
import { formatError } from "../codec/format.ts";
import { PduError } from "../codec/pdu_error.ts";
import { FrameBuffer } from "../codec/stream.ts";
import { bytesToText } from "../codec/text.ts";
import type { Ending } from "../system/child.ts";
import { closeDescriptor, readSome, SLICE_MS, writeSome } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";
import { prefault } from "../system/prefault.ts";
import { throwIfSignalled } from "../system/signals.ts";
import type { AgentProcess } from "./agent_process.ts";
import { AgentFailure } from "./failure.ts";
import type { Supervisor } from "./transport.ts";

/** pmcd's limit for a reply. */
export const PMCD_REPLY_SECONDS = 5;
/** How long an agent may stop in the middle of a PDU. */
const STALL_SECONDS = 3;
const MAX_STRAY_BYTES = 16 << 20;
const KEPT_STRAY_CHARACTERS = 4096;
const READ_BYTES = 4096;
/** The most that one read brings. */
const PIPE_BYTES = 1 << 20;

export function timedOut(awaited: string, seconds: number): AgentFailure {
  return new AgentFailure("timeout", `timed out after ${seconds} s waiting for ${awaited}`);
}

export class Channel {
  readonly #frames = new FrameBuffer();
  #peeked: Uint8Array | undefined;
  #strayText = "";
  #strayBytes = 0;
  /** Half of a request went out, so nothing that follows it can make sense. */
  #isJammed = false;
  #hasHungUp = false;
  /** When the agent was last seen at a breakpoint. A wait is timed from then. */
  #heldAt = 0;
  #isInputClosed = false;
  /** The text that the last wait met in place of a PDU. */
  lastText: string | undefined;

  constructor(
    private readonly input: number,
    private readonly output: number,
    private readonly supervisor: Supervisor,
    private readonly process?: AgentProcess,
  ) {}

  get hasUnreadBytes(): boolean {
    return this.#frames.length > 0;
  }

  send(bytes: Uint8Array): void {
    if (this.#isJammed) throw new AgentFailure("unsendable", "the agent stopped reading in the middle of a request");
    for (let sent = 0, started = 0;;) {
      const count = writeSome(this.output, bytes, sent, bytes.length - sent);
      if (count < 0 && count !== Errno.EAGAIN) throw new AgentFailure("unsendable", formatError(count));
      if (count > 0) this.#isJammed = (sent += count) < bytes.length;
      if (sent === bytes.length) return;
      if (this.process?.ending()) throw new AgentFailure("unsendable", formatError(Errno.EPIPE));
      this.#keepWaiting("the agent to read a request", started ||= performance.now(), this.supervisor.timeoutSeconds);
    }
  }

  /** For a short farewell, which is not worth a wait or an error. */
  sendIfPossible(bytes: Uint8Array): void {
    if (!this.#isJammed) writeSome(this.output, bytes, 0, bytes.length);
  }

  #keepWaiting(awaited: string, started: number, limit: number): void {
    throwIfSignalled();
    this.process?.drain();
    if (this.process?.attend?.(started)) this.#heldAt = performance.now();
    const seconds = (performance.now() - Math.max(started, this.#heldAt)) / 1000;
    if (seconds >= limit) throw timedOut(awaited, limit);
    this.supervisor.whileWaiting(awaited, this.process?.pid, seconds);
  }

  /** Returns the count, 0 at the end, or EAGAIN. */
  #read(milliseconds: number): number {
    const frames = this.#frames;
    const room = frames.makeRoom(frames.length > 0 ? 1 : READ_BYTES);
    if (frames.length > 0) prefault(frames.bytes, frames.end, Math.min(room, PIPE_BYTES));
    const count = readSome(this.input, frames.bytes, frames.end, room, milliseconds);
    if (count > 0) frames.end += count;
    return count > 0 || count === Errno.EAGAIN ? count : 0;
  }

  /** The next PDU, within `limit` seconds. */
  receive(awaited: string, limit: number): Uint8Array {
    this.lastText = undefined;
    this.#strayBytes = 0;
    try {
      for (let started = 0, lastByteAt = 0, hasEnded = false;;) {
        const frame = this.peek();
        this.#peeked = undefined;
        if (frame) return frame;
        if (started) {
          // With text in its place, the reply may never come.
          this.#keepWaiting(awaited, started, this.lastText ? Math.min(limit, PMCD_REPLY_SECONDS) : limit);
        }
        started ||= performance.now();
        const count = this.#read(hasEnded ? 0 : Math.min(SLICE_MS, Math.ceil(limit * 1000)));
        if (count > 0) lastByteAt = 0;
        else if (count === 0 || hasEnded) throw this.#cutOff("cut-short");
        else {
          this.#reportStrayText();
          // A process that the agent started may hold the pipe open after the agent itself has gone.
          hasEnded = this.process?.ending() !== undefined;
          lastByteAt ||= performance.now();
          if (this.hasUnreadBytes && performance.now() - lastByteAt > STALL_SECONDS * 1000) {
            throw this.#cutOff("bad-reply");
          }
        }
      }
    } finally {
      this.#reportStrayText();
    }
  }

  #cutOff(kind: "cut-short" | "bad-reply"): AgentFailure {
    this.#takeText();
    if (!this.hasUnreadBytes) return new AgentFailure("ended", "the agent closed the connection");
    const { message } = this.#frames.truncation();
    this.#frames.take(this.#frames.length);
    return new AgentFailure(kind, message);
  }

  #nextFrame(): Uint8Array | undefined {
    while (true) {
      try {
        return this.#frames.next();
      } catch (error) {
        if (!(error instanceof PduError)) throw error;
        if (this.#takeText()) continue;
        this.#frames.take(Math.max(1, this.#frames.bytesBeforeFrame()));
        throw new AgentFailure("bad-reply", error.message);
      }
    }
  }

  #takeText(): boolean {
    const length = this.#frames.leadingTextLength();
    if (length === 0) return false;
    const text = this.#frames.take(length);
    if (this.#strayText.length < KEPT_STRAY_CHARACTERS) {
      this.#strayText += bytesToText(text.subarray(0, KEPT_STRAY_CHARACTERS));
    }
    this.lastText ??= this.#strayText;
    if ((this.#strayBytes += length) <= MAX_STRAY_BYTES) return true;
    throw new AgentFailure("bad-reply", "the agent wrote more than 16 MiB of text to its stdout, and no reply");
  }

  #reportStrayText(): void {
    const text = this.#strayText;
    this.#strayText = "";
    if (text !== "") this.supervisor.strayOutput(text);
  }

  /** The next PDU, if all of it has been read already. `receive` still returns it. */
  peek(): Uint8Array | undefined {
    return this.#peeked ??= this.#nextFrame();
  }

  /** As `peek`, after reading what has arrived. */
  poll(): Uint8Array | undefined {
    this.#read(0);
    return this.peek();
  }

  /** Drops whatever comes, until the agent falls quiet. */
  discard(quietMs: number): void {
    const deadline = performance.now() + 1000;
    this.#peeked = undefined;
    do this.#frames.take(this.#frames.length); while (performance.now() < deadline && this.#read(quietMs) > 0);
  }

  /** Ends the agent's input. Returns how the agent ended, if it is ours and did so by itself within the time given. */
  hangUp(graceMs: number): Ending | undefined {
    if (this.#hasHungUp) return undefined;
    this.#hasHungUp = true;
    // A socket has one descriptor for both directions.
    this.#isInputClosed = this.output === this.input && this.process !== undefined;
    if (this.output !== this.input || this.#isInputClosed) closeDescriptor(this.output);
    return this.process?.ending(graceMs);
  }

  /** Ends the agent if it is ours. Returns any text that it wrote as it left. */
  close(): string {
    this.hangUp(0);
    this.process?.stop();
    this.#strayText = "";
    this.#strayBytes = 0;
    if (this.#isInputClosed) return "";
    if (this.#read(0) > 0) this.#takeText();
    closeDescriptor(this.input);
    return this.#strayText;
  }
}
