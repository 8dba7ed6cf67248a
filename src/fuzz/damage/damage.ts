// What is wrong with one source, in a form that can be made smaller.
import { type Supply, textSupply } from "../../inputs/feed.ts";

/** The kinds of damage. Each completes "with SOURCE ...". */
export const KINDS = {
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
} as const;

export type Kind = keyof typeof KINDS;

/** A line with its newline, or a folder's entries. */
export interface Row {
  healthy: string;
  /** What stands in its place, for a size of the damage. */
  damaged?: (size: number) => string;
}

export interface Damage {
  kind: Kind;
  /** In place of any rows. */
  failure?: Extract<Supply, { errno: number }>;
  rows: Row[];
  /** The length of a long field, or the number of added rows or fields. */
  size: number;
  /** Of a program. */
  status?: number;
  /** Then each row is a name, and a newline. */
  isFolder?: boolean;
}

export function failure(kind: Kind, errno: number, stage: "error" | "read-error" = "error"): Damage {
  return { kind, failure: { kind: stage, errno }, rows: [], size: 1 };
}

/** All of it, in place of what the source held. */
export function replacement(kind: Kind, text: (size: number) => string, size: number = 1): Damage {
  return { kind, rows: [{ healthy: "", damaged: text }], size };
}

export function rowsOf(text: string): Row[] {
  return (text.match(/[^\n]*\n|[^\n]+/g) ?? []).map((healthy: string): Row => ({ healthy }));
}

export function isDamaged({ damaged }: Row): boolean {
  return damaged !== undefined;
}

/** With the damage undone in each row but those that are kept. */
export function mended(damage: Damage, kept: readonly Row[] = []): Damage {
  return { ...damage, rows: damage.rows.map((row: Row): Row => kept.includes(row) ? row : { healthy: row.healthy }) };
}

export function supplyOf({ failure, rows, size, status, isFolder }: Damage): Supply {
  if (failure) return failure;
  const text = rows.map(({ healthy, damaged }): string => damaged?.(size) ?? healthy).join("");
  return isFolder ? { kind: "entries", names: text.split("\n").filter(Boolean) } : textSupply(text, status);
}
