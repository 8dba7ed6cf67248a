// What is wrong with one source, as plain data that can be made smaller.
import { type Supply, textSupply } from "../supply.ts";
import { rowLike } from "./fields.ts";

/** Each completes "with SOURCE ...". */
export const DAMAGE_KINDS = {
  intact: "as it is",
  missing: "missing",
  forbidden: "forbidden",
  failedRead: "failing to be read",
  empty: "empty",
  failing: "failing",
  cutShort: "cut short",
  noNewline: "lacking its last newline",
  blankLine: "having a blank line",
  blanks: "having odd spacing",
  fewerFields: "lacking a field",
  moreFields: "having more fields",
  longField: "having a long field",
  number: "having an odd number",
  oddBytes: "having odd bytes",
  fewerRows: "lacking a row",
  repeatedRow: "having a row twice",
  manyRows: "having many rows",
  changingRows: "having rows that come and go",
  strange: "holding other text",
  oddEntry: "having an odd entry",
  missingMember: "lacking a member",
  nullMember: "having a member that is null",
  otherType: "having a member of another type",
  refused: "refusing",
  restarted: "restarted",
  closed: "closing before a reply",
  cutReply: "closing within a reply",
  reset: "resetting the connection",
  stalled: "stalled",
  dripping: "dripping",
  split: "replying in pieces",
  errorStatus: "giving an error status",
  errorReply: "replying with an error",
  htmlPage: "giving a page of HTML",
  changed: "changed",
} as const;

export type DamageKind = keyof typeof DAMAGE_KINDS;

/** Of a large text, only this much at each end is split into rows. */
const END = { rows: 2000, characters: 128 << 10 };

/** A piece of damaged text. Those that are no string come as many times as the size of the damage says. */
export type Part =
  | string
  | { repeat: string }
  /** Rows like this one for other devices, numbered from `first`, each between `before` and `after`. */
  | { like: string; first: number; before: string; after: string };

/** A line with its newline, or an entry of a folder. */
export interface Row {
  healthy: string;
  /** What stands in its place. */
  damaged?: Part[];
  /** The middle of a large text, which is never damaged. */
  isBulk?: boolean;
}

export interface Damage {
  kind: DamageKind;
  /** In place of any rows. */
  failure?: Extract<Supply, { errno: number }>;
  rows: Row[];
  /** The length of a long field, or the number of added rows or fields. */
  size: number;
  /** Of a program. */
  status?: number;
  /** Then each row is a name, and a newline. */
  isFolder?: boolean;
  /** For a server as a whole, in place of any rows. */
  supply?: Extract<Supply, { kind: "server" }>;
  /** What puts an end to it, if the agent is then to be watched for its values to come back. */
  cure?: Damage;
  /** For a reply that is cut or split: an agent could hardly tell, or could not tell at all. */
  isDoubtful?: boolean;
  isUnseen?: boolean;
}

export function failure(kind: DamageKind, errno: number, stage: "error" | "read-error" = "error"): Damage {
  return { kind, failure: { kind: stage, errno }, rows: [], size: 1 };
}

/** All of it, in place of what the source held. */
export function replacement(kind: DamageKind, damaged: Part[], size: number = 1): Damage {
  return { kind, rows: [{ healthy: "", damaged }], size };
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function rowsOf(text: string): Row[] {
  const rowOf = (healthy: string): Row => ({ healthy });
  const head = linesOf(text.slice(0, END.characters)).slice(0, END.rows + 1);
  const tail = linesOf(text.slice(-END.characters)).slice(-END.rows - 1);
  const lengthOf = (lines: string[]): number => lines.reduce((sum: number, { length }): number => sum + length, 0);
  if (lengthOf(head) + lengthOf(tail) >= text.length) return linesOf(text).map(rowOf);
  // The inner line of each end may have been cut.
  const [first, last] = [head.slice(0, head.length - 1 || 1), tail.slice(tail.length > 1 ? 1 : 0)];
  const bulk = { healthy: text.slice(lengthOf(first), text.length - lengthOf(last)), isBulk: true };
  return [...first.map(rowOf), bulk, ...last.map(rowOf)];
}

export function isDamaged({ damaged }: Row): boolean {
  return damaged !== undefined;
}

/** With the damage undone in each row but those that are kept. */
export function mended(damage: Damage, kept: readonly Row[] = []): Damage {
  return { ...damage, rows: damage.rows.map((row: Row): Row => kept.includes(row) ? row : { healthy: row.healthy }) };
}

function textOfPart(part: Part, size: number): string {
  if (typeof part === "string") return part;
  if ("repeat" in part) return part.repeat.repeat(size);
  const { like, first, before, after } = part;
  return Array.from({ length: size }, (_, index): string => before + rowLike(like, first + index) + after).join("");
}

export function textOfRow({ healthy, damaged }: Row, size: number): string {
  return damaged?.map((part: Part): string => textOfPart(part, size)).join("") ?? healthy;
}

export function supplyOf({ failure, rows, size, status, isFolder, supply }: Damage): Supply {
  if (supply) return supply;
  if (failure) return failure;
  const text = rows.map((row: Row): string => textOfRow(row, size)).join("");
  return isFolder ? { kind: "entries", names: text.split("\n").filter(Boolean) } : textSupply(text, status);
}
