// Our side of native/witness, which tells from inside an agent's process where it is, or was when it ended.
import { bytesToText } from "../codec/text.ts";
import type { Instrument } from "../transports/instrument.ts";
import { closeDescriptor, makePipe, readSome, SLICE_MS } from "../system/descriptors.ts";
import { statOf } from "../system/files.ts";
import { nativeFunctions } from "../system/native.ts";
import { testimoniesIn, type Testimony } from "./testimony.ts";

const native = nativeFunctions({ sys_ask_witness: { parameters: ["i32"], result: "i32" } });

const PIPE_BYTES = 1 << 16;
const ANSWER_MS = 2000;

/** A process that the witness has started in. */
export interface Subject {
  pid: number;
  isScript: boolean;
}

export class Witness implements Instrument {
  readonly environment: Record<string, string>;
  readonly descriptors: number[];
  readonly #pipe = makePipe("writes");
  #text = "";

  constructor() {
    const { theirs } = this.#pipe;
    const inode = statOf(`/proc/self/fd/${theirs}`)?.ino;
    this.environment = { DBPMDA_WITNESS_FD: String(theirs), DBPMDA_WITNESS_INODE: String(inode) };
    this.descriptors = [theirs];
  }

  #listen(milliseconds: number): void {
    const bytes = new Uint8Array(PIPE_BYTES);
    const length = readSome(this.#pipe.ours, bytes, 0, bytes.length, milliseconds);
    if (length > 0) this.#text += bytesToText(bytes, 0, length);
  }

  /** Behind a wrapper, this is not the process that we started. */
  subject(): Subject | undefined {
    this.#listen(0);
    const [, pid, language] = [...this.#text.matchAll(/^agent (\d+) (\w+)$/gm)].at(-1) ?? [];
    return pid ? { pid: Number(pid), isScript: language !== "native" } : undefined;
  }

  /** About the agent's end. It may crash as it exits. */
  lastWords(): Testimony | undefined {
    this.#listen(0);
    const told = testimoniesIn(this.#text).filter(({ occasion }): boolean => /^(crash|sanitizer|exit)$/.test(occasion));
    return told.find(({ occasion }): boolean => occasion !== "exit") ?? told.at(-1);
  }

  /** The main thread's stack, and then those of Python's others. None if the agent blocks the signal that asks, or is stopped. */
  ask({ pid }: Subject): Testimony[] {
    this.#listen(0);
    const start = this.#text.length;
    if (native().sys_ask_witness(pid) < 0) return [];
    const deadline = performance.now() + ANSWER_MS;
    while (!this.#text.includes("\nend\n", start) && performance.now() < deadline) this.#listen(SLICE_MS);
    const told = testimoniesIn(this.#text.slice(start));
    return told[0]?.occasion === "asked" ? told : [];
  }

  close(): void {
    [this.#pipe.ours, this.#pipe.theirs].forEach(closeDescriptor);
  }
}
