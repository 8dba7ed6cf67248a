// What the forms of `feed` have in common.
import { textToBytes } from "../../codec/text.ts";
import type { FeedEntry } from "../../inputs/input.ts";
import type { Arguments } from "../../language/arguments.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { MAX_FILE_BYTES, tooLarge } from "../../probe/inputs/limits.ts";
import type { Feed } from "../../session/feeds.ts";
import { errorText } from "../../system/files.ts";

export type FeedChange =
  | { kind: "list" }
  | { kind: "add"; feed: Feed }
  /** With a name, it is an error if no feed is meant. */
  | { kind: "end"; name?: string; isMeant(feed: Feed): boolean };

/** A word of ours with nothing attached, so that a file may be called `text.txt` or `error~`. */
export function takeWord(args: Arguments, word: string): boolean {
  return args.match(new RegExp(`${word}(?![^\\s#])`, "iy")) !== undefined;
}

export function readName(args: Arguments): string {
  const name = args.rawWord();
  if (name === "" || name.includes("\0")) args.fail("A name cannot be empty or hold a NUL");
  return name;
}

/** Strings, each of which may be repeated: "a" "b"*3 is abbb. */
export function readText(args: Arguments): Uint8Array {
  let text = "";
  let length = 0;
  for (let piece: string | undefined = args.require("string"); piece !== undefined; piece = args.take("string")) {
    const count = Number(args.match(/\*\s*(\d{1,15})/y)?.[1] ?? 1);
    length += textToBytes(piece).length * count;
    if (length > MAX_FILE_BYTES) args.fail(tooLarge("The text", MAX_FILE_BYTES).message);
    text += piece.repeat(count);
  }
  return textToBytes(text);
}

export function naming(file: string, load: () => FeedEntry[]): () => FeedEntry[] {
  return (): FeedEntry[] => {
    try {
      return load();
    } catch (error) {
      throw new InputError(`cannot feed ${file}: ${errorText(error)}`);
    }
  };
}
