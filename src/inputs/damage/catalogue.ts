// Which damage suits a source, and in what order it is tried.
import { textToBytes } from "../../codec/text.ts";
import type { Random } from "../../system/random.ts";
import type { Input } from "../input.ts";
import { INPUT_KINDS } from "../kinds.ts";
import { type Damage, type DamageKind, type Part, type Row, rowsOf, textOfRow } from "./damage.ts";
import { jsonDamage } from "./json.ts";
import { commonTextDamage, detailedTextDamage, randomTextDamage, strangeTexts } from "./text.ts";

const LONGEST_ENTRY = 255;

/** A source as it is when nothing is wrong. */
export interface HealthySource extends Input {
  /** A `path` is one that the agent does not read, or one whose content cannot be kept. */
  form: "text" | "folder" | "path";
  /** A folder has a line for each entry. Empty for a source that is missing. */
  text: string;
  failure?: Damage["failure"];
  status?: number;
}

export function intact({ form, text, failure, status }: HealthySource): Damage {
  return { kind: "intact", size: 1, rows: rowsOf(text), failure, status, isFolder: form === "folder" };
}

function* folderDamage(rows: Row[]): Generator<Damage> {
  const like = rows.at(-1)?.healthy.trim() ?? "entry0";
  const ending = like.endsWith("/") ? "/\n" : "\n";
  const name = like.replace("/", "").slice(0, 200);
  const added = (kind: DamageKind, size: number, damaged: Part[]): Damage => {
    return { kind, size, isFolder: true, rows: [...rows, { healthy: "", damaged }] };
  };
  const others = [{ like: name, first: 100, before: "", after: ending }];
  yield { kind: "empty", size: 1, isFolder: true, rows: [] };
  // These are listed and cannot be opened, like a device that has just gone.
  yield added("changingRows", 3, others);
  yield added("manyRows", 2100, others);
  yield added("longField", LONGEST_ENTRY - textToBytes(name).length, [name, { repeat: "x" }, ending]);
  for (const odd of ["x", "0", "-1", "4294967296", "a b", "\udcff", "%s%s%s%n", '"']) {
    yield added("oddEntry", 1, [odd, ending]);
  }
  for (const index of new Set(rows.length > 1 ? [0, rows.length - 1] : [])) {
    yield { kind: "fewerRows", size: 1, isFolder: true, rows: rows.with(index, { ...rows[index], damaged: [] }) };
  }
}

function* commonOnly({ kind, form, text }: HealthySource): Generator<Damage> {
  const rows = rowsOf(text);
  yield* INPUT_KINDS[kind].absences;
  if (form === "folder") yield* folderDamage(rows);
  if (form !== "text") return;
  yield { kind: "empty", size: 1, rows: [] };
  yield* INPUT_KINDS[kind].failures(rows);
  yield* jsonDamage(text, "common");
  if (rows.length > 0) yield* commonTextDamage(rows);
  yield* strangeTexts();
}

function* everything(healthy: HealthySource): Generator<Damage> {
  yield* commonOnly(healthy);
  if (!canDamageAtRandom(healthy)) return;
  yield* jsonDamage(healthy.text, "all");
  yield* detailedTextDamage(rowsOf(healthy.text));
}

/** The same for two damages that make the same text, and far cheaper than that text. */
function keyOf({ kind, failure, rows, size, status }: Damage): string | undefined {
  const changes = rows.flatMap((row: Row, index: number) => {
    const text = textOfRow(row, 1);
    return text === row.healthy ? [] : [index, rows[index - 1]?.healthy.length, text];
  });
  const isWhole = rows.length > 0 && changes.length === 0 && kind !== "cutShort" && !status;
  return isWhole ? undefined : JSON.stringify([failure, status, size, rows.length, changes]);
}

/** The most common first. It leaves out what changes nothing, or has come before. */
export function systematicDamage(healthy: HealthySource, depth: "common" | "all"): Damage[] {
  const byKey = new Map<string, Damage>();
  for (const damage of depth === "all" ? everything(healthy) : commonOnly(healthy)) {
    const key = keyOf(damage);
    if (key !== undefined && !byKey.has(key)) byKey.set(key, damage);
  }
  return [...byKey.values()];
}

export function canDamageAtRandom({ form, text }: HealthySource): boolean {
  return form === "text" && text !== "";
}

export function randomDamage({ text }: HealthySource, random: Random): Damage {
  return randomTextDamage(rowsOf(text), random);
}
