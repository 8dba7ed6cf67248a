// The operands of `feed`.
import { textToBytes } from "../../codec/text.ts";
import { readArchive, readLimited } from "../../inputs/archive/archive.ts";
import { answersOfTree } from "../../inputs/archive/tree.ts";
import { answerFor, feedCommand } from "../../inputs/feed.ts";
import type { FeedEntry, Input } from "../../inputs/input.ts";
import { inputKey } from "../../inputs/kinds.ts";
import type { Supply } from "../../inputs/supply.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange } from "../../language/operands.ts";
import { commandWord, quoteText } from "../../language/quoting.ts";
import { didYouMean } from "../../language/spelling.ts";
import { errnoNames, errnoOf } from "../../probe/inputs/errors.ts";
import { MAX_FILE_BYTES } from "../../probe/inputs/limits.ts";
import { plainPath } from "../../probe/inputs/paths.ts";
import type { Feed } from "../../session/feeds.ts";
import { statOf } from "../../system/files.ts";
import { type FeedChange, naming, readName, readText, takeWord } from "./feed_operands.ts";
import { readNetworkChange } from "./read_server_feed.ts";

const MAX_STATUS = 255;
const MAX_NAME_BYTES = 255;

/** The words that each kind takes besides `text` and `error`. */
const SUPPLY_WORDS: Partial<Record<Input["kind"], string[]>> = { file: ["read-error", "entries"], program: ["status"] };

function readErrno(args: Arguments): number {
  const word = args.rawWord();
  return errnoOf(word) ?? args.fail(`${word} is not an errno`, () => didYouMean(word, errnoNames()));
}

/** Only if this kind of input can be given that. */
function takeSupplyWord(args: Arguments, { kind }: Input, word: string): boolean {
  return SUPPLY_WORDS[kind]!.includes(word) && takeWord(args, word);
}

function readStatus(args: Arguments, input: Input): number | undefined {
  if (!takeSupplyWord(args, input, "status")) return undefined;
  return inRange(args, "Status", Number(args.require("number")), 0, MAX_STATUS);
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

function fileFeed(input: Input, file: string, status: number | undefined): Feed {
  const place = input.kind === "program" ? `program ${quoteText(input.name)}` : commandWord(input.name);
  const command = `feed ${place} ${commandWord(file)}${status ? ` status ${status}` : ""}`;
  const info = statOf(file);
  const load = info?.isDirectory && input.kind === "file"
    ? (): FeedEntry[] => answersOfTree(readArchive(file), input.name)
    : (): FeedEntry[] => [answerFor(input, { kind: "text", bytes: readLimited(file, MAX_FILE_BYTES), status })];
  return { input, key: inputKey(input), command, file, isLive: info?.isFile, load: naming(file, load) };
}

function treeFeed(file: string): Feed {
  const command = `feed ${commandWord(file)}`;
  return {
    key: command,
    command,
    file,
    load: naming(file, () => answersOfTree(readArchive(file), "/")),
  };
}

export function readFeedChange(args: Arguments): FeedChange {
  if (args.atEnd()) return { kind: "list" };
  if (takeWord(args, "off")) return { kind: "end", isMeant: (): boolean => true };
  const networkChange = readNetworkChange(args);
  if (networkChange) return networkChange;
  const kind = takeWord(args, "program") ? "program" : "file";
  const name = readName(args);
  if (kind === "file" && args.atEnd()) return { kind: "add", feed: treeFeed(name) };
  const input: Input = { kind, name: kind === "file" ? plainPath(name) : name };
  if (takeWord(args, "off")) return { kind: "end", name: input.name, isMeant: ({ key }) => key === inputKey(input) };
  const supply = readSupply(args, input);
  if (!supply) return { kind: "add", feed: fileFeed(input, readName(args), readStatus(args, input)) };
  const load = (): FeedEntry[] => [answerFor(input, supply)];
  return { kind: "add", feed: { input, key: inputKey(input), command: feedCommand(input, supply), load } };
}
