// Values over a pair of pipes, one line of JSON each.
import { readSome, writeAll } from "../../system/descriptors.ts";
import { Errno } from "../../system/native.ts";
import { throwIfSignalled } from "../../system/signals.ts";

const buffer = new Uint8Array(1 << 16);

export class JsonLines {
  readonly #decoder = new TextDecoder();
  #unfinishedLine = "";

  constructor(private readonly input: number, private readonly output: number) {}

  /** A reader that has gone is noticed by `read`. */
  write(value: unknown): void {
    const bytes = new TextEncoder().encode(`${JSON.stringify(value ?? null)}\n`);
    writeAll(this.output, bytes, 0, bytes.length);
  }

  /** The values that one read completes. Nothing at the end. */
  read(milliseconds: number): unknown[] | undefined {
    const count = readSome(this.input, buffer, 0, buffer.length, milliseconds);
    if (count === Errno.EAGAIN) throwIfSignalled();
    if (count <= 0) return count === Errno.EAGAIN ? [] : undefined;
    const lines = this.#decoder.decode(buffer.subarray(0, count), { stream: true }).split("\n");
    lines[0] = this.#unfinishedLine + lines[0];
    this.#unfinishedLine = lines.pop()!;
    return lines.map((line: string): unknown => JSON.parse(line));
  }
}
