// What files and programs have in common: the probe answers for them from its table.
import { bytesToText } from "../codec/text.ts";
import { commandWord } from "../language/quoting.ts";
import { errnoName } from "../probe/inputs/errors.ts";
import { type Answer, AnswerKind } from "../probe/inputs/feed_table.ts";
import { EntryType, listingBytes, typeOf } from "../probe/inputs/listing.ts";
import type { Supply } from "./supply.ts";
import { textOperands } from "./text_operands.ts";

function entryOf(folder: string, name: string): [string, number] {
  if (name.endsWith("/")) return [name.slice(0, -1), EntryType.FOLDER];
  try {
    return [name, typeOf(Deno.lstatSync(`${folder}/${name}`))];
  } catch {
    return [name, EntryType.FILE];
  }
}

export function localAnswer(aspect: Answer["aspect"], name: string, supply: Supply): Answer {
  if (supply.kind === "server") throw new TypeError(`${name} is no server`);
  if (supply.kind === "text") {
    return { aspect, name, kind: AnswerKind.CONTENT, data: supply.bytes, number: supply.status };
  }
  if (supply.kind === "entries") {
    const listing = new Map(supply.names.map((entry: string) => entryOf(name, entry)));
    return { aspect, name, kind: AnswerKind.ENTRIES, data: listingBytes(listing) };
  }
  const kind = supply.kind === "error" ? AnswerKind.ERROR : AnswerKind.READ_ERROR;
  return { aspect, name, kind, number: supply.errno };
}

/** What follows the name in a command. */
export function localOperands(supply: Supply): string {
  if (supply.kind === "server") throw new TypeError("only a server takes this");
  if (supply.kind === "entries") return ["entries", ...supply.names.map(commandWord)].join(" ");
  if (supply.kind !== "text") return `${supply.kind} ${errnoName(supply.errno)}`;
  const status = supply.status ? [`status ${supply.status}`] : [];
  return ["text", ...textOperands(bytesToText(supply.bytes)), ...status].join(" ");
}
