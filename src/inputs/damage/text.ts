// Damage to the text of a file or of a program's output.
import type { Random } from "../../system/random.ts";
import { type Damage, type DamageKind, replacement, type Row } from "./damage.ts";
import {
  type Edit,
  editsFor,
  FIELD_EDITS,
  LINE_EDITS,
  MANY_ROWS,
  MISCOUNTS,
  NUMBER_EDITS,
  onFields,
  withRowsLike,
} from "./edits.ts";
import { fieldsOf, isNumber, shapeOf } from "./fields.ts";

const SAMPLED_LINES = 8;
const SAMPLED_FIELDS = 6;
/** Above this, damage to every line at once would make a text that is slow to hand over. */
const MOST_EDITED_ROWS = 400;
const MOST_ADDED_BYTES = 1 << 20;
const CHANGING_ROWS = 5;
const MOST_DROPPED_ROWS = 128;

function editedRow(row: Row, { apply }: Edit): Row {
  const { healthy, isBulk } = row;
  if (isBulk) return row;
  const line = healthy.replace(/\n$/, "");
  return { healthy, damaged: [...apply(line), healthy.slice(line.length)] };
}

function edited(rows: Row[], change: Edit, isChosen: (index: number) => boolean): Damage {
  const damaged = rows.map((row: Row, index: number): Row => isChosen(index) ? editedRow(row, change) : row);
  return { kind: change.kind, size: change.size, rows: damaged };
}

function editedAt(rows: Row[], index: number, change: Edit): Damage {
  const isTooMuch = change.kind === "manyRows" && change.size * rows[index].healthy.length > MOST_ADDED_BYTES;
  const size = isTooMuch ? Math.ceil(MOST_ADDED_BYTES / rows[index].healthy.length) : change.size;
  return { kind: change.kind, size, rows: rows.with(index, editedRow(rows[index], change)) };
}

function withRow(rows: Row[], index: number, kind: DamageKind, text: string): Damage {
  return { kind, size: 1, rows: rows.with(index, { ...rows[index], damaged: [text] }) };
}

/** It ends after `length` characters of this row. */
function cut(rows: Row[], index: number, length: number): Damage {
  return withRow(rows.slice(0, index + 1), index, "cutShort", rows[index].healthy.slice(0, length));
}

function changingRows(rows: Row[], index: number, count: number): Damage {
  return editedAt(rows, index, { kind: "changingRows", size: count, apply: withRowsLike });
}

/** The last and the first of the lines, and then one of each other shape. */
function sampledLines(rows: Row[]): number[] {
  const byShape = new Map(rows.map(({ healthy, isBulk }, index) => isBulk ? ["", 0] : [shapeOf(healthy), index]));
  return [...new Set([rows.length - 1, 0, ...byShape.values()])].slice(0, SAMPLED_LINES);
}

function sampledFields(count: number): number[] {
  const indices = [0, count - 1, ...Array(count).keys()].filter((index): boolean => index >= 0 && index < count);
  return [...new Set(indices)].slice(0, SAMPLED_FIELDS);
}

/** The harm that is most often done, each kind at least once, and to every line where that makes sense. */
export function* commonTextDamage(rows: Row[]): Generator<Damage> {
  const last = rows.length - 1;
  const everywhere = (change: Edit): Damage => edited(rows, change, (index) => index < MOST_EDITED_ROWS);
  yield withRow(rows, last, "noNewline", rows[last].healthy.replace(/\n$/, ""));
  yield withRow(rows, last, "blankLine", `${rows[last].healthy}\n`);
  yield cut(rows, last, rows[last].healthy.length >> 1);
  yield cut(rows, 0, 1);
  yield cut(rows, 0, Infinity);
  yield editedAt(rows, last, MANY_ROWS[1]);
  yield changingRows(rows, last, CHANGING_ROWS);
  yield withRow(rows, 0, "fewerRows", "");
  for (const change of LINE_EDITS) yield change.size > 1 ? editedAt(rows, last, change) : everywhere(change);
  // A heading and the line below it must agree.
  for (const line of rows.length > 2 ? [0, 1] : []) for (const change of MISCOUNTS) yield editedAt(rows, line, change);
  for (const change of NUMBER_EDITS.slice(0, 5)) yield everywhere(onFields(change, isNumber));
  for (const change of FIELD_EDITS) {
    const fields = fieldsOf(rows[last].healthy);
    const name = Math.max(0, fields.findIndex(([field]): boolean => !isNumber(field)));
    yield editedAt(rows, last, onFields(change, (_, index): boolean => index === name));
  }
}

/** One line for each key, without its numbers. A value may be worked out from any of them. */
function keyedLines(rows: Row[]): number[] {
  const keyOf = ({ healthy }: Row): string => healthy.replace(/[\d\s]+/g, " ");
  const byKey = new Map(rows.flatMap((row, index): [string, number][] => row.isBulk ? [] : [[keyOf(row), index]]));
  return [...byKey.values()].slice(0, MOST_DROPPED_ROWS);
}

/** Each key missing, and then each edit in turn on a sample of the lines and of their fields. */
export function* detailedTextDamage(rows: Row[]): Generator<Damage> {
  for (const line of keyedLines(rows)) yield withRow(rows, line, "fewerRows", "");
  const lines = sampledLines(rows);
  for (const line of lines) {
    const { healthy } = rows[line];
    for (const change of [...LINE_EDITS, ...MANY_ROWS]) yield editedAt(rows, line, change);
    yield withRow(rows, line, "fewerRows", "");
    yield changingRows(rows, line, CHANGING_ROWS);
    for (const { 0: field, index } of fieldsOf(healthy).slice(0, 2)) yield cut(rows, line, index + field.length);
  }
  for (let rank = 0; rank < SAMPLED_FIELDS; rank++) {
    for (const line of lines) {
      const fields = fieldsOf(rows[line].healthy);
      const chosen = sampledFields(fields.length)[rank];
      for (const change of chosen === undefined ? [] : editsFor(fields[chosen][0])) {
        yield editedAt(rows, line, onFields(change, (_, index): boolean => index === chosen));
      }
    }
  }
}

/** For a source that gives no text to start from. */
export function strangeTexts(): Damage[] {
  return [
    replacement("blankLine", ["\n"]),
    replacement("strange", ["0\n"]),
    replacement("strange", ["name 1 2\n"]),
    replacement("longField", [{ repeat: "x" }, "\n"], 9000),
  ];
}

function randomEdit(line: string, random: Random): Edit {
  const fields = fieldsOf(line);
  const chosen = random.below(fields.length);
  const change = fields.length === 0 || random.oneIn(3)
    ? random.pick([...LINE_EDITS, ...MANY_ROWS])
    : onFields(random.pick(editsFor(fields[chosen][0])), (_, index): boolean => index === chosen);
  return { ...change, size: change.size > 1 ? random.size(change.size * 2) : 1 };
}

export function randomTextDamage(rows: Row[], random: Random): Damage {
  const drawn = random.below(rows.length);
  const line = rows[drawn].isBulk ? 0 : drawn;
  const { healthy } = rows[line];
  if (random.oneIn(10)) return cut(rows, line, random.below(healthy.length));
  if (random.oneIn(20)) return changingRows(rows, line, random.size(100));
  if (random.oneIn(20)) return withRow(rows, line, "fewerRows", "");
  if (random.oneIn(10)) {
    const at = random.below(healthy.length);
    const byte = random.pick(["\0", "\t", "\n", " ", "-", ".", "/", "\x7f", "\udc80", "\udcc3"]);
    return withRow(rows, line, "oddBytes", healthy.slice(0, at) + byte + healthy.slice(at + 1));
  }
  const change = randomEdit(healthy, random);
  if (change.size > 1 || !random.oneIn(4)) return editedAt(rows, line, change);
  return edited(rows, change, (index: number): boolean => index === line || random.oneIn(3));
}
