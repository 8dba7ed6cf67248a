// Lets the person at our terminal talk to pdb or `perl -d` in an agent, whose own stdin and stdout carry PDUs.
// We pass each line on, and only while we wait for the agent, so the two never compete for what is typed.
import { textToBytes } from "../codec/text.ts";
import type { Instrument } from "../transports/instrument.ts";
import { closeDescriptor, makePipe, readSome, SLICE_MS, STDIN, writeAll } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";

const READ_BYTES = 1 << 16;
/** Each of their prompts ends in one, and nothing else that they leave unfinished does. */
const BLANK = 0x20;
const NEWLINE = 0x0a;
/** For Ctrl-D, at which either debugger would end the agent. */
const CONTINUE = "c\n";

export class ScriptConsole implements Instrument {
  readonly #input = makePipe("reads");
  readonly #output = makePipe("writes");
  readonly descriptors: number[] = [this.#input.theirs, this.#output.theirs];
  readonly environment: Record<string, string> = {
    DBPMDA_CONSOLE_INPUT: String(this.#input.theirs),
    DBPMDA_CONSOLE_OUTPUT: String(this.#output.theirs),
  };
  readonly #bytes = new Uint8Array(READ_BYTES);
  /** The one that is unanswered, and the wait in which it was last shown. */
  #prompt: { text: Uint8Array; wait: number } | undefined;

  constructor(private readonly show: (bytes: Uint8Array) => void) {}

  #showOutput(wait: number, milliseconds: number): void {
    const length = readSome(this.#output.ours, this.#bytes, 0, READ_BYTES, milliseconds);
    if (length <= 0) return;
    const text = this.#bytes.slice(0, length);
    this.show(text);
    this.#prompt = text.at(-1) === BLANK ? { text: text.subarray(text.lastIndexOf(NEWLINE) + 1), wait } : undefined;
  }

  #passLine(): boolean {
    const length = readSome(STDIN, this.#bytes, 0, READ_BYTES, SLICE_MS);
    if (length === Errno.EAGAIN) return false;
    const line = length > 0 ? this.#bytes.subarray(0, length) : textToBytes(CONTINUE);
    if (length <= 0) this.show(line);
    writeAll(this.#input.ours, line, 0, line.length);
    return line.at(-1) === NEWLINE;
  }

  /** Call it all through a wait, which `wait` tells from others. Returns whether the agent was waiting for the person. */
  attend(wait: number): boolean {
    this.#showOutput(wait, 0);
    if (!this.#prompt) return false;
    if (this.#prompt.wait !== wait) this.show(this.#prompt.text);
    this.#prompt.wait = wait;
    if (this.#passLine()) {
      this.#prompt = undefined;
      this.#showOutput(wait, SLICE_MS);
    }
    return true;
  }

  close(): void {
    [this.#input.ours, this.#output.ours, ...this.descriptors].forEach(closeDescriptor);
  }
}
