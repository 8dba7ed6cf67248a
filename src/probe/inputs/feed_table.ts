// What the probe answers in the place of the system, as the table that native/probe/inputs/feeds.c searches.
import { latin1, textToBytes } from "../../codec/text.ts";
import { baseName, folderOf } from "../../system/files.ts";
import { MAX_TOTAL_BYTES, tooLarge } from "./limits.ts";
import { EntryType, type Listing, listingBytes, listingIn } from "./listing.ts";
import { foldersAbove } from "./paths.ts";

/** feeds.h says what each means. */
export const AnswerKind = {
  CONTENT: 1,
  ERROR: 2,
  READ_ERROR: 3,
  MORE_ENTRIES: 4,
  ENTRIES: 5,
  ONLY_ENTRIES: 6,
  PRESENT: 7,
  ALIAS: 8,
} as const;
export const Aspect = { PATH: "f", LINK: "l", REAL_PATH: "r", PROGRAM: "p", NETWORK: "n" } as const;

const ENTRY_WORDS = 8;
/** The probe sets this word of an entry. */
const WAS_READ_WORD = 7;
const WORD_BYTES = 4;
const NO_DATA = new Uint8Array(0);

export interface Answer {
  aspect: (typeof Aspect)[keyof typeof Aspect];
  name: string;
  kind: (typeof AnswerKind)[keyof typeof AnswerKind];
  number?: number;
  data?: Uint8Array;
}

const stamps = new WeakMap<Answer, number>();
let lastStamp = 0;
/** For the answer that `withFoldersAbove` makes of a fed folder, the one that it was given. */
const originals = new WeakMap<Answer, Answer>();

/** Gives each new answer a modification time. It is a whole second later than any before, for agents that compare seconds. */
function stampNew(answers: readonly Answer[]): void {
  const unstamped = answers.filter((answer: Answer): boolean => !stamps.has(answer));
  if (unstamped.length > 0) lastStamp = Math.max(lastStamp + 1, Math.ceil(Date.now() / 1000));
  for (const answer of unstamped) stamps.set(answer, lastStamp);
}

function isFolder({ kind }: Answer): boolean {
  return kind >= AnswerKind.MORE_ENTRIES && kind <= AnswerKind.ONLY_ENTRIES;
}

function entryTypeOf(answer: Answer): number {
  if (answer.kind === AnswerKind.ALIAS) return EntryType.LINK;
  return isFolder(answer) ? EntryType.FOLDER : EntryType.FILE;
}

/** A fed file is in its folder's listing, and the folders above it exist. Of two answers, the later holds. */
export function withFoldersAbove(answers: readonly Answer[]): Answer[] {
  const others = answers.filter(({ aspect }): boolean => aspect !== Aspect.PATH);
  const paths = new Map(answers.filter(({ aspect }) => aspect === Aspect.PATH).map((answer) => [answer.name, answer]));
  const listings = new Map<string, Listing>();
  const enlist = (path: string, type: number): void => {
    const folder = folderOf(path);
    const known = paths.get(folder);
    if (!listings.has(folder)) listings.set(folder, listingIn(known && isFolder(known) ? known.data! : NO_DATA));
    if (!listings.get(folder)!.has(baseName(path))) listings.get(folder)!.set(baseName(path), type);
  };
  for (const [name, answer] of paths) {
    if (answer.kind === AnswerKind.ERROR || answer.kind === AnswerKind.PRESENT || name === "/") continue;
    enlist(name, entryTypeOf(answer));
    for (const folder of foldersAbove(name)) enlist(folder, EntryType.FOLDER);
  }
  for (const [name, listing] of listings) {
    const known = paths.get(name);
    if (known && !isFolder(known) && known.kind !== AnswerKind.PRESENT) continue;
    const kind = known && isFolder(known) ? known.kind : AnswerKind.MORE_ENTRIES;
    paths.set(name, { aspect: Aspect.PATH, name, kind, data: listingBytes(listing) });
    if (known) originals.set(paths.get(name)!, known);
  }
  return [...others, ...paths.values()];
}

/** Returns them in the table's order. Of two answers, the later holds. Throws an InputError if they do not fit. */
export function writeTable(answers: readonly Answer[], room: ArrayBuffer): Answer[] {
  stampNew(answers);
  const byKey = new Map(answers.map((answer: Answer) => [latin1(textToBytes(answer.aspect + answer.name)), answer]));
  const keys = [...byKey.keys()].sort();
  const words = new Uint32Array(room);
  const bytes = new Uint8Array(room);
  let used = (1 + keys.length * ENTRY_WORDS) * WORD_BYTES;
  const place = (data: Uint8Array): number[] => {
    if (used + data.length > bytes.length) throw tooLarge("all that is fed", MAX_TOTAL_BYTES);
    bytes.set(data, used);
    used += data.length;
    return [used - data.length, data.length];
  };
  words[0] = keys.length;
  for (const [index, key] of keys.entries()) {
    const answer = byKey.get(key)!;
    const spans = [...place(textToBytes(answer.aspect + answer.name)), ...place(answer.data ?? NO_DATA)];
    words.set([...spans, answer.kind, answer.number ?? 0, stamps.get(answer)!, 0], 1 + index * ENTRY_WORDS);
  }
  return keys.map((key: string): Answer => byKey.get(key)!);
}

/** Of the answers that `writeTable` returned, those that the agent has been given since. */
export function answersRead(written: readonly Answer[], room: ArrayBuffer): Answer[] {
  const words = new Uint32Array(room);
  const read = written.filter((_, index: number): boolean => words[1 + index * ENTRY_WORDS + WAS_READ_WORD] !== 0);
  return read.map((answer: Answer): Answer => originals.get(answer) ?? answer);
}
