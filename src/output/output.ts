// Our stdout and stderr. Text is buffered, but never across a write to the other stream, so a shared pipe keeps order.
import { copyBytes } from "../codec/core.ts";
import { formatError } from "../codec/format.ts";
import { bytesToText, textToBytes, writeText } from "../codec/text.ts";
import { claimStdout, STDERR, STDOUT, writeAll } from "../system/descriptors.ts";
import { escapeControls } from "./escape.ts";

const BUFFER_BYTES = 1 << 16;
const NEWLINE = 0x0a;
/** Output of this size is written at once, and not copied into the buffer. */
const LONG_SPAN_BYTES = 1 << 14;
const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;
export const CLEAR_LINE = "\r\x1b[K";

export type Style = keyof typeof STYLES;

/** Nobody can read our output any more. */
export class OutputError extends Error {
  constructor(readonly code: number) {
    super(`cannot write the output: ${formatError(code)}`);
  }
}

export class Output {
  readonly isTerminal: boolean = Deno.stdout.isTerminal();
  readonly #isErrorTerminal = Deno.stderr.isTerminal();
  readonly #isCapable = Deno.env.get("TERM") !== "dumb";
  readonly #hasColour = this.#isCapable && !Deno.env.get("NO_COLOR");
  readonly #fd: number;
  readonly #buffer = new Uint8Array(BUFFER_BYTES);
  #length = 0;
  #hasFailed = false;
  #hasStatus = false;
  #isAgentMidLine = false;

  /** With `isJson`, stdout takes records alone: text is dropped, and what agents print goes to stderr. */
  constructor(readonly isJson: boolean) {
    this.#fd = isJson ? claimStdout() : STDOUT;
  }

  /** Whether the cursor can be moved. */
  get isScreen(): boolean {
    return this.isTerminal && this.#isCapable && !this.isJson;
  }

  #send(bytes: Uint8Array, start: number, length: number): void {
    if (this.#hasFailed) return;
    this.clearStatus();
    this.#isAgentMidLine = false;
    const code = writeAll(this.#fd, bytes, start, length);
    this.#hasFailed = code < 0;
    if (code < 0) throw new OutputError(code);
  }

  flush(): void {
    const length = this.#length;
    this.#length = 0;
    if (length > 0) this.#send(this.#buffer, 0, length);
  }

  /** Writes text unchanged, in either mode. It must be ours, or escaped already. */
  raw(text: string): void {
    if (this.#length + text.length * 3 > BUFFER_BYTES) this.flush();
    if (text.length * 3 <= BUFFER_BYTES) this.#length = writeText(text, this.#buffer, this.#length);
    else {
      const bytes = textToBytes(text);
      this.#send(bytes, 0, bytes.length);
    }
  }

  #forTerminal(text: string, style: Style | undefined): string {
    const safe = escapeControls(text);
    return style && this.#hasColour && text !== "" ? `\x1b[${STYLES[style]}m${safe}\x1b[0m` : safe;
  }

  /** Text as `write` would send it. */
  styled(text: string, style?: Style): string {
    return this.isTerminal ? this.#forTerminal(text, style) : text;
  }

  write(text: string, style?: Style): void {
    if (!this.isJson) this.raw(this.styled(text, style));
  }

  line(text: string = "", style?: Style): void {
    if (!this.isJson) this.raw(`${this.styled(text, style)}\n`);
  }

  /** A line that comes before a command has its result, so that the agent's own output falls where the C tool has it. */
  narrate(text: string): void {
    this.line(text);
  }

  /** Writes part of `memory`, which must start and end between characters. */
  bytes(memory: Uint8Array, start: number, length: number): void {
    if (this.isTerminal || this.isJson) return this.write(bytesToText(memory, start, start + length));
    if (length >= LONG_SPAN_BYTES || this.#length + length > BUFFER_BYTES) this.flush();
    if (length >= LONG_SPAN_BYTES) return this.#send(memory, start, length);
    copyBytes(memory, start, length, this.#buffer, this.#length);
    this.#length += length;
  }

  #toStderr(text: string): void {
    this.#isAgentMidLine = false;
    const bytes = textToBytes(text);
    writeAll(STDERR, bytes, 0, bytes.length);
  }

  /** What an agent printed goes where it would have gone, after what we have said so far. */
  relay(stream: "stdout" | "stderr", bytes: Uint8Array): void {
    this.#relayBytes(stream, bytes);
    if (!this.isTerminal) return;
    this.flush();
    this.#isAgentMidLine = bytes.at(-1) !== NEWLINE && (stream === "stdout" || this.#isErrorTerminal);
  }

  /** Ends a line that an agent left unfinished, which the prompt would be drawn over. */
  endAgentLine(): void {
    if (this.#isAgentMidLine && this.#length === 0) this.line();
  }

  #relayBytes(stream: "stdout" | "stderr", bytes: Uint8Array): void {
    if (stream === "stdout" && !this.isJson) return this.bytes(bytes, 0, bytes.length);
    this.flush();
    this.clearStatus();
    if (this.#isErrorTerminal) this.#toStderr(escapeControls(bytesToText(bytes)));
    else writeAll(STDERR, bytes, 0, bytes.length);
  }

  errorLine(text: string, style?: Style): void {
    this.flush();
    this.clearStatus();
    this.#toStderr(`${this.#isErrorTerminal ? this.#forTerminal(text, style) : text}\n`);
  }

  /** A line on a terminal's stderr that the next output replaces. */
  status(text: string, columns: number): void {
    if (!this.#isErrorTerminal || !this.#isCapable) return;
    this.flush();
    this.#toStderr(CLEAR_LINE + this.#forTerminal(text.slice(0, columns - 1), "dim"));
    this.#hasStatus = true;
  }

  clearStatus(): void {
    if (!this.#hasStatus) return;
    this.#hasStatus = false;
    this.#toStderr(CLEAR_LINE);
  }
}
