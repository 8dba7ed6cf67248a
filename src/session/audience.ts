// Who reads the output, and so how much may be said.
import type { Output } from "../output/output.ts";
import { STDERR } from "../system/descriptors.ts";
import { throwIfSignalled } from "../system/signals.ts";
import { terminalColumns } from "../system/terminal.ts";
import type { Options } from "./options.ts";

const PROGRESS_INTERVAL_MS = 50;

export class Audience {
  /** Whether someone is likely to be watching. */
  readonly hasPerson: boolean;
  /** A plain redirected run says no more about a daemon than the C tool does. */
  readonly isOutspoken: boolean;
  /** Whether to find out what the agent logged, which costs each request a little. */
  readonly wantsReasons: boolean;
  #progressShownAt = -Infinity;

  constructor(private readonly out: Output, { usesAdditions, json, strict, junit }: Options) {
    this.hasPerson = Deno.stdin.isTerminal() || out.isTerminal;
    this.isOutspoken = this.hasPerson || usesAdditions;
    this.wantsReasons = this.hasPerson || json || strict || junit !== undefined;
  }

  /** For a long command: shows how far it has got, and lets Ctrl-C in. */
  progress(text: string | (() => string)): void {
    throwIfSignalled();
    if (!this.hasPerson || performance.now() - this.#progressShownAt < PROGRESS_INTERVAL_MS) return;
    this.#progressShownAt = performance.now();
    this.out.status(typeof text === "string" ? text : text(), terminalColumns(STDERR));
  }
}
