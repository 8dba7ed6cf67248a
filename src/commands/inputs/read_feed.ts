// The operands of `feed`.
import { textToBytes } from "../../codec/text.ts";
import { readArchive, readLimited } from "../../inputs/archive/archive.ts";
import { answersOfTree } from "../../inputs/archive/tree.ts";
import { answerFor, feedCommand, inputOperands } from "../../inputs/feed.ts";
import type { Input, InputKind } from "../../inputs/input.ts";
import { INPUT_KINDS } from "../../inputs/kinds.ts";
import type { Supply } from "../../inputs/supply.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange } from "../../language/operands.ts";
import { commandWord } from "../../language/quoting.ts";
import { didYouMean } from "../../language/spelling.ts";
import { errnoNames, errnoOf, InputError } from "../../probe/inputs/errors.ts";
import type { Answer } from "../../probe/inputs/feed_table.ts";
import { MAX_FILE_BYTES, tooLarge } from "../../probe/inputs/limits.ts";
import type { Feed } from "../../session/feeds.ts";
import { errorText, statOf } from "../../system/files.ts";

const MAX_STATUS = 255;
const MAX_NAME_BYTES = 255;

export type FeedChange = { kind: "list" } | { kind: "add"; feed: Feed } | { kind: "end"; input?: Input };

/** A word of ours with nothing attached, so that a file may be called `text.txt` or `error~`. */
function takeWord(args: Arguments, word: string): boolean {
  return args.match(new RegExp(`${word}(?![^\\s#])`, "iy")) !== undefined;
}

function readName(args: Arguments): string {
  const name = args.rawWord();
  if (name === "" || name.includes("\0")) args.fail("A name cannot be empty or hold a NUL");
  return name;
}

function readErrno(args: Arguments): number {
  const word = args.rawWord();
  return errnoOf(word) ?? args.fail(`${word} is not an errno`, () => didYouMean(word, errnoNames()));
}

/** Only if this kind of input can be given that. */
function takeSupplyWord(args: Arguments, { kind }: Input, word: InputKind["supplies"][number]): boolean {
  return INPUT_KINDS[kind].supplies.includes(word) && takeWord(args, word);
}

function readStatus(args: Arguments, input: Input): number | undefined {
  if (!takeSupplyWord(args, input, "status")) return undefined;
  return inRange(args, "Status", Number(args.require("number")), 0, MAX_STATUS);
}

/** Strings, each of which may be repeated: "a" "b"*3 is abbb. */
function readText(args: Arguments): Uint8Array {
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

function readEntries(args: Arguments): string[] {
  const names: string[] = [];
  while (!args.atEnd()) {
    const name = readName(args);
    const bare = name.replace(/\/$/, "");
    if (bare === "" || bare.includes("/") || textToBytes(bare).length > MAX_NAME_BYTES) {
      args.fail(`An entry is one name of at most ${MAX_NAME_BYTES} bytes, with a slash after it for a folder`);
    }
    names.push(name);
  }
  return names;
}

function readSupply(args: Arguments, input: Input): Supply | undefined {
  if (takeWord(args, "error")) return { kind: "error", errno: readErrno(args) };
  if (takeWord(args, "text")) return { kind: "text", bytes: readText(args), status: readStatus(args, input) };
  const status = readStatus(args, input);
  if (status !== undefined) return { kind: "text", bytes: new Uint8Array(0), status };
  if (takeSupplyWord(args, input, "read-error")) return { kind: "read-error", errno: readErrno(args) };
  return takeSupplyWord(args, input, "entries") ? { kind: "entries", names: readEntries(args) } : undefined;
}

function naming(file: string, load: () => Answer[]): () => Answer[] {
  return (): Answer[] => {
    try {
      return load();
    } catch (error) {
      throw new InputError(`cannot feed ${file}: ${errorText(error)}`);
    }
  };
}

function fileFeed(input: Input, file: string, status: number | undefined): Feed {
  const command = `feed ${inputOperands(input)} ${commandWord(file)}${status ? ` status ${status}` : ""}`;
  const info = statOf(file);
  const load = info?.isDirectory && INPUT_KINDS[input.kind].supplies.includes("entries")
    ? (): Answer[] => answersOfTree(readArchive(file), input.name)
    : (): Answer[] => [answerFor(input, { kind: "text", bytes: readLimited(file, MAX_FILE_BYTES), status })];
  return { input, command, file, isLive: info?.isFile, load: naming(file, load) };
}

function treeFeed(file: string): Feed {
  return {
    command: `feed ${commandWord(file)}`,
    file,
    load: naming(file, () => answersOfTree(readArchive(file), "/")),
  };
}

export function readFeedChange(args: Arguments): FeedChange {
  if (args.atEnd()) return { kind: "list" };
  if (takeWord(args, "off")) return { kind: "end" };
  const kind = takeWord(args, "program") ? "program" : "file";
  const name = readName(args);
  if (kind === "file" && args.atEnd()) return { kind: "add", feed: treeFeed(name) };
  const input: Input = { kind, name: INPUT_KINDS[kind].fullName(name) };
  if (takeWord(args, "off")) return { kind: "end", input };
  const supply = readSupply(args, input);
  if (!supply) return { kind: "add", feed: fileFeed(input, readName(args), readStatus(args, input)) };
  const load = (): Answer[] => [answerFor(input, supply)];
  return { kind: "add", feed: { input, command: feedCommand(input, supply), load } };
}
