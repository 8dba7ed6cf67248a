// Which damage suits a source, and in what order it is tried.
import { ErrorNumber } from "../../probe/inputs/errors.ts";
import type { Subject } from "../../inputs/feed.ts";
import type { Random } from "../random.ts";
import { type Damage, failure, type Kind, replacement, type Row, rowsOf } from "./damage.ts";
import { rowLike } from "./edits.ts";
import { commonTextDamage, detailedTextDamage, randomTextDamage, strangeTexts } from "./text.ts";

const LONGEST_ENTRY = 255;

/** A source as it is when nothing is wrong. */
export interface Original extends Subject {
  /** A `path` is one that the agent does not read, or one whose content cannot be kept. */
  form: "text" | "folder" | "path";
  /** A folder has a line for each entry. Empty for a source that is missing. */
  text: string;
  failure?: Damage["failure"];
  status?: number;
}

export function intact({ form, text, failure, status }: Original): Damage {
  return { kind: "intact", size: 1, rows: rowsOf(text), failure, status, isFolder: form === "folder" };
}

function* folderDamage(rows: Row[]): Generator<Damage> {
  const like = rows.at(-1)?.healthy.trim() ?? "entry0";
  const ending = like.endsWith("/") ? "/\n" : "\n";
  const added = (kind: Kind, size: number, names: (size: number) => string[]): Damage => {
    const damaged = (size: number): string => names(size).map((name: string): string => name + ending).join("");
    return { kind, size, isFolder: true, rows: [...rows, { healthy: "", damaged }] };
  };
  const others = (count: number): string[] =>
    Array.from({ length: count }, (_, index): string => rowLike(like.replace("/", "").slice(0, 200), index + 100));
  yield { kind: "empty", size: 1, isFolder: true, rows: [] };
  // These are listed and cannot be opened, like a device that has just gone.
  yield added("changingRows", 3, others);
  yield added("manyRows", 2100, others);
  yield added("longField", LONGEST_ENTRY, (size) => [like.replace("/", "").padEnd(size, "x").slice(0, size)]);
  for (const name of ["x", "0", "-1", "4294967296", "a b", "\udcff", "%s%s%s%n", '"']) {
    yield added("oddEntry", 1, () => [name]);
  }
  for (const index of new Set(rows.length > 1 ? [0, rows.length - 1] : [])) {
    yield { kind: "fewerRows", size: 1, isFolder: true, rows: rows.with(index, { ...rows[index], damaged: () => "" }) };
  }
}

function* commonOnly({ form, text, isProgram }: Original): Generator<Damage> {
  const rows = rowsOf(text);
  yield failure("missing", ErrorNumber.ENOENT);
  yield failure("forbidden", ErrorNumber.EACCES);
  if (form === "folder") yield* folderDamage(rows);
  if (form !== "text") return;
  yield { kind: "empty", size: 1, rows: [] };
  if (isProgram) {
    yield { kind: "failing", size: 1, rows: [], status: 1 };
    yield { ...replacement("failing", () => "error: cannot connect\n"), status: 2 };
    yield { kind: "failing", size: 1, rows, status: 1 };
  } else yield failure("failedRead", ErrorNumber.EIO, "read-error");
  if (rows.length > 0) yield* commonTextDamage(rows);
  yield* strangeTexts();
}

function* everything(original: Original): Generator<Damage> {
  yield* commonOnly(original);
  if (original.form === "text" && original.text !== "") yield* detailedTextDamage(rowsOf(original.text));
}

/** The same for two damages that make the same text, and far cheaper than that text. */
function keyOf({ kind, failure, rows, size, status }: Damage): string | undefined {
  const changes = rows.flatMap(({ healthy, damaged }, index) => {
    const text = damaged?.(1) ?? healthy;
    return text === healthy ? [] : [index, text];
  });
  const isWhole = rows.length > 0 && changes.length === 0 && kind !== "cutShort" && !status;
  return isWhole ? undefined : JSON.stringify([failure, status, size, rows.length, changes]);
}

/** The most common first. It leaves out what changes nothing, or has come before. */
export function systematicDamage(original: Original, depth: "common" | "all"): Damage[] {
  const byKey = new Map<string, Damage>();
  for (const damage of depth === "all" ? everything(original) : commonOnly(original)) {
    const key = keyOf(damage);
    if (key !== undefined && !byKey.has(key)) byKey.set(key, damage);
  }
  return [...byKey.values()];
}

export function canDamageAtRandom({ form, text }: Original): boolean {
  return form === "text" && text !== "";
}

export function randomDamage({ text }: Original, random: Random): Damage {
  return randomTextDamage(rowsOf(text), random);
}
