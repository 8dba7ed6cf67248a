// What an agent prints while we redraw lines of the terminal, kept until it can go above them.
import { bytesToText, textToBytes } from "../codec/text.ts";

export class HeldOutput {
  #text = "";
  #hasGrown = false;

  add(bytes: Uint8Array): void {
    this.#text += bytesToText(bytes);
    this.#hasGrown = true;
  }

  /** The whole lines, and an unfinished one too if nothing has come since the last call, or with `isLast`. */
  takeLines(isLast: boolean = false): string[] {
    const end = this.#hasGrown && !isLast ? this.#text.lastIndexOf("\n") + 1 : this.#text.length;
    const taken = this.#text.slice(0, end);
    this.#text = this.#text.slice(end);
    this.#hasGrown = false;
    // Encoding and decoding again joins a UTF-8 character that was split between two reads.
    return taken === "" ? [] : bytesToText(textToBytes(taken)).replace(/\n$/, "").split("\n");
  }
}
