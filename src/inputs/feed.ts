// One input in the place of the real one, and the command that says so.
import { bytesToText } from "../codec/text.ts";
import { commandWord, quoteText } from "../language/quoting.ts";
import { errnoName } from "../probe/inputs/errors.ts";
import { type Answer, AnswerKind } from "../probe/inputs/feed_table.ts";
import { EntryType, listingBytes, typeOf } from "../probe/inputs/listing.ts";
import type { Input } from "./input.ts";
import { INPUT_KINDS } from "./kinds.ts";
import type { Supply } from "./supply.ts";

/** A long run of one character, or of one line. */
const REPETITION = /([^])\1{39,}|(?<=^|\n)([^\n]*\n)\2{4,}/gu;

function entryOf(folder: string, name: string): [string, number] {
  if (name.endsWith("/")) return [name.slice(0, -1), EntryType.FOLDER];
  try {
    return [name, typeOf(Deno.lstatSync(`${folder}/${name}`))];
  } catch {
    return [name, EntryType.FILE];
  }
}

export function answerFor({ kind, name }: Input, supply: Supply): Answer {
  const { aspect } = INPUT_KINDS[kind];
  if (supply.kind === "text") {
    return { aspect, name, kind: AnswerKind.CONTENT, data: supply.bytes, number: supply.status };
  }
  if (supply.kind === "entries") {
    const listing = new Map(supply.names.map((entry: string) => entryOf(name, entry)));
    return { aspect, name, kind: AnswerKind.ENTRIES, data: listingBytes(listing) };
  }
  return {
    aspect,
    name,
    kind: supply.kind === "error" ? AnswerKind.ERROR : AnswerKind.READ_ERROR,
    number: supply.errno,
  };
}

function textOperands(text: string): string[] {
  const pieces: string[] = [];
  let end = 0;
  for (const { 0: run, 1: character, 2: line, index } of text.matchAll(REPETITION)) {
    const unit = character ?? line;
    if (index > end) pieces.push(quoteText(text.slice(end, index)));
    pieces.push(`${quoteText(unit)}*${run.length / unit.length}`);
    end = index + run.length;
  }
  return end < text.length || end === 0 ? [...pieces, quoteText(text.slice(end))] : pieces;
}

export function supplyOperands(supply: Supply): string {
  if (supply.kind === "entries") return ["entries", ...supply.names.map(commandWord)].join(" ");
  if (supply.kind !== "text") return `${supply.kind} ${errnoName(supply.errno)}`;
  const status = supply.status ? [`status ${supply.status}`] : [];
  return ["text", ...textOperands(bytesToText(supply.bytes)), ...status].join(" ");
}

export function inputOperands({ kind, name }: Input): string {
  return INPUT_KINDS[kind].operands(name);
}

/** Without a supply, the command that ends the feed. */
export function feedCommand(input: Input, supply: Supply | undefined): string {
  return `feed ${inputOperands(input)} ${supply ? supplyOperands(supply) : "off"}`;
}
