// node:readline, driven by hand: we read the keys, so that signals and logs are noticed while we wait for them.
import type { EventEmitter } from "node:events";
import type { Interface } from "node:readline";
import { CLEAR_LINE, type Output } from "../../output/output.ts";
import { STDOUT } from "../../system/descriptors.ts";
import { terminalColumns } from "../../system/terminal.ts";
import { HISTORY_LINES } from "./history.ts";

export class Editor {
  /** Set when Enter completes a line. */
  entered: string | undefined;

  private constructor(
    private readonly readline: Interface,
    private readonly keyboard: EventEmitter,
    private readonly out: Output,
  ) {
    readline.on("line", (line: string): void => void (this.entered = line));
  }

  /** `history` is newest first, and the editor adds to it. */
  static async create(out: Output, history: string[]): Promise<Editor> {
    const [{ EventEmitter }, { createInterface }] = await Promise.all([import("node:events"), import("node:readline")]);
    const input = Object.assign(new EventEmitter(), { resume(): void {}, pause(): void {} });
    const output = Object.assign(new EventEmitter(), { write: (text: string): void => out.raw(text) });
    Object.defineProperty(output, "columns", { get: (): number => terminalColumns(STDOUT) });
    const streams = { input, output } as unknown as { input: NodeJS.ReadableStream };
    return new Editor(createInterface({ ...streams, terminal: true, history, historySize: HISTORY_LINES }), input, out);
  }

  get line(): string {
    return this.readline.line;
  }

  get beforeCursor(): string {
    return this.readline.line.slice(0, this.readline.cursor);
  }

  press(key: string): void {
    this.keyboard.emit("data", key);
  }

  /** Draws the prompt and a line in place of the present ones. */
  show(prompt: string, line: string = this.line, cursor: number = line.length): void {
    Object.assign(this.readline, { line, cursor });
    this.readline.setPrompt(prompt);
    this.readline.prompt(true);
  }

  replaceBeforeCursor(length: number, text: string): void {
    const before = this.beforeCursor.slice(0, this.readline.cursor - length) + text;
    this.show(this.readline.getPrompt(), before + this.line.slice(this.readline.cursor), before.length);
  }

  /** Prints below the line, or with `isErased` in its place, and then draws it again. */
  interrupt(isErased: boolean, print: () => void): void {
    const { line, cursor } = this.readline;
    const prompt = this.readline.getPrompt();
    if (isErased) {
      this.show("", "");
      // readline draws an empty line as a space.
      this.out.raw(CLEAR_LINE);
    } else {
      this.show(prompt, line);
      this.out.raw("\n");
    }
    print();
    // readline would otherwise move up over what was printed, by the rows of a wrapped line.
    Object.assign(this.readline, { prevRows: 0 });
    this.show(prompt, line, cursor);
  }
}
