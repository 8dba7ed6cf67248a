// What a capture knows that a tree of files cannot say. docs/inputs.md has the format.
import { textToBytes } from "../codec/text.ts";
import { errnoOf, InputError } from "../probe/inputs/errors.ts";
import { type Answer, AnswerKind, Aspect } from "../probe/inputs/feed_table.ts";
import { type Listing, listingBytes } from "../probe/inputs/listing.ts";
import { decodeTextFile } from "../system/text_file.ts";
import type { FeedEntry } from "./input.ts";
import { feedOfFact, type NetworkFact } from "./server/captured.ts";

export const OWN_FOLDER = ".dbpmda";
export const MANIFEST_NAME = `${OWN_FOLDER}/capture.json`;
const FORMAT = "dbpmda-capture";
/** A capture has the lowest that can say it all, so that an older dbpmda opens it if it can. */
const VERSIONS = { plain: 1, withServers: 2 };
/** By `d_type`, the letters of find(1). */
const TYPE_LETTERS = "Upc.d.b.f.l.s";
const MAX_STATUS = 255;

/** Each has a `name`, and an `error` or else what its kind needs. */
export interface Fact {
  kind: "file" | "unreadable" | "present" | "folder" | "link" | "real-path" | "program";
  name: string;
  error?: string;
  mode?: number;
  /** A type letter, a space and a name. */
  entries?: string[];
  target?: string;
  /** The member that holds it. */
  output?: string;
  status?: number;
}

function isNetworkFact(fact: Fact | NetworkFact): fact is NetworkFact {
  return fact.kind === "server" || fact.kind === "host";
}

export function entriesOf(listing: Listing): string[] {
  return [...listing].map(([name, type]): string => `${TYPE_LETTERS[type] ?? "U"} ${name}`);
}

export function manifestBytes(facts: readonly (Fact | NetworkFact)[]): Uint8Array {
  const version = facts.some(isNetworkFact) ? VERSIONS.withServers : VERSIONS.plain;
  const lines = facts.map((fact): string => `  ${JSON.stringify(fact)}`);
  return textToBytes(`{"format":"${FORMAT}","version":${version},"facts":[\n${lines.join(",\n")}\n]}\n`);
}

function isName(text: unknown): text is string {
  return typeof text === "string" && text !== "" && !text.includes("\0");
}

function isNumberUpTo(number: unknown, highest: number): number is number {
  return Number.isInteger(number) && (number as number) >= 0 && (number as number) <= highest;
}

function listingOf(entries: unknown): Uint8Array | undefined {
  const isEntry = (entry: unknown): boolean => isName(entry) && /^[a-zU] [^/]+$/.test(entry);
  if (!Array.isArray(entries) || !entries.every(isEntry)) return undefined;
  const typed = (entry: string): [string, number] => [entry.slice(2), Math.max(0, TYPE_LETTERS.indexOf(entry[0]))];
  return listingBytes(new Map(entries.map(typed)));
}

const ASPECTS: Record<Fact["kind"], Answer["aspect"]> = {
  "file": Aspect.PATH,
  "unreadable": Aspect.PATH,
  "present": Aspect.PATH,
  "folder": Aspect.PATH,
  "link": Aspect.LINK,
  "real-path": Aspect.REAL_PATH,
  "program": Aspect.PROGRAM,
};

/** Nothing for a fact that lacks a part. */
function contentOf(fact: Fact, files: Map<string, Uint8Array>): Omit<Answer, "aspect" | "name"> | undefined {
  if (fact.error !== undefined) {
    const number = errnoOf(String(fact.error));
    return number ? { kind: fact.kind === "unreadable" ? AnswerKind.READ_ERROR : AnswerKind.ERROR, number } : undefined;
  }
  switch (fact.kind) {
    case "present":
      return isNumberUpTo(fact.mode, 0xffff) ? { kind: AnswerKind.PRESENT, number: fact.mode } : undefined;
    case "folder": {
      const data = listingOf(fact.entries);
      return data && { kind: AnswerKind.ONLY_ENTRIES, data };
    }
    case "link":
    case "real-path":
      return isName(fact.target) ? { kind: AnswerKind.CONTENT, data: textToBytes(fact.target) } : undefined;
    case "program": {
      const data = files.get(`/${fact.output}`);
      return data && isNumberUpTo(fact.status, MAX_STATUS)
        ? { kind: AnswerKind.CONTENT, data, number: fact.status }
        : undefined;
    }
  }
}

function factsIn(bytes: Uint8Array): (Fact | NetworkFact)[] {
  let manifest: { format?: unknown; version?: unknown; facts?: unknown } | null;
  try {
    manifest = JSON.parse(decodeTextFile(bytes));
  } catch (error) {
    throw new InputError(`its ${MANIFEST_NAME} is damaged: ${(error as Error).message}`);
  }
  if (manifest?.format === FORMAT && !Object.values<unknown>(VERSIONS).includes(manifest.version)) {
    throw new InputError(
      `it is a capture of version ${JSON.stringify(manifest.version)}, and this dbpmda reads versions 1 and 2`,
    );
  }
  if (manifest?.format === FORMAT && Array.isArray(manifest.facts)) return manifest.facts;
  throw new InputError(`its ${MANIFEST_NAME} is not that of a capture`);
}

function entryOf(fact: Fact | NetworkFact, files: Map<string, Uint8Array>): FeedEntry | undefined {
  if (!isName(fact?.name)) return undefined;
  if (isNetworkFact(fact)) return feedOfFact(fact, files);
  const isNamed = fact.kind === "program" || fact.name.startsWith("/");
  const content = isNamed && Object.hasOwn(ASPECTS, fact.kind) ? contentOf(fact, files) : undefined;
  return content && { aspect: ASPECTS[fact.kind], name: fact.name, ...content };
}

/** `files` has the archive's members, by absolute name. */
export function answersOfManifest(bytes: Uint8Array, files: Map<string, Uint8Array>): FeedEntry[] {
  return factsIn(bytes).map((fact, index: number): FeedEntry => {
    const entry = entryOf(fact, files);
    if (!entry) throw new InputError(`fact ${index + 1} of its ${MANIFEST_NAME} is damaged`);
    return entry;
  });
}
