// The ways in which one line, or one field of it, goes wrong. None has a character that starts a command in a shell.
import type { Kind } from "./damage.ts";

export interface Edit {
  kind: Kind;
  size: number;
  /** A line comes without its newline, and so does the result. */
  apply(text: string, size: number): string;
}

/** Punctuation ends a field too, so that JSON, CSV and `key=value` have fields. */
const FIELD = /[^\s:=,;"'()[\]{}<>|]+/g;
const LAST_FIELD = /\s*\S+\s*$/;
const NUMBER = /^[-+]?(0x)?[\da-f]*\d[\da-f.]*$/i;

function edit(kind: Kind, apply: Edit["apply"], size: number = 1): Edit {
  return { kind, size, apply };
}

export function fieldsOf(line: string): RegExpExecArray[] {
  return [...line.matchAll(FIELD)];
}

export function isNumber(field: string): boolean {
  return NUMBER.test(field);
}

/** Lines of one shape most likely go through the same code. */
export function shapeOf(line: string): string {
  return line.replace(/\d+/g, "0").replace(/\s+/g, " ");
}

/** A row like this one for another device: its first name, or else its first number, counts up. */
export function rowLike(line: string, index: number): string {
  const fields = fieldsOf(line);
  const names = fields.filter(([field]): boolean => !isNumber(field));
  const chosen = names.find(([field]): boolean => /\d$/.test(field)) ?? names[0] ?? fields[0];
  if (!chosen) return line;
  const [, stem, digits] = /^(.*?)(\d{0,9})$/s.exec(chosen[0])!;
  return line.slice(0, chosen.index) + stem + (Number(digits) + index) + line.slice(chosen.index + chosen[0].length);
}

export function withRowsLike(line: string, count: number): string {
  return [line, ...Array.from({ length: count }, (_, index: number): string => rowLike(line, index + 1))].join("\n");
}

function withMoreFields(line: string, count: number): string {
  const last = fieldsOf(line).at(-1);
  const separator = last && /[,;|\t]/.test(line[last.index - 1] ?? "") ? line[last.index - 1] : " ";
  return line + (separator + (last?.[0].slice(0, 20) ?? "1")).repeat(count);
}

export const LINE_EDITS: readonly Edit[] = [
  edit("blankLine", (line) => `\n${line}`),
  edit("fewerFields", (line) => line.replace(LAST_FIELD, "")),
  edit("fewerFields", (line) => /^\s*[^\s:=,]*/.exec(line)![0]),
  edit("moreFields", withMoreFields),
  edit("blanks", (line) => ` ${line}`),
  edit("moreFields", withMoreFields, 300),
  edit("fewerFields", (line) => line.replace(/[:=,;()|]/g, " ")),
  edit("fewerFields", (line) => line.replace(/^\s*\S+\s*/, "")),
  edit("fewerFields", (line) => /^\s*[^\s:=,]*[:=,]?/.exec(line)![0]),
  edit("blankLine", (line) => ` \n${line}`),
  edit("repeatedRow", (line) => `${line}\n${line}`),
  edit("blanks", (line) => line.trimStart().replace(/:\s+/, ":").replace(/ +/g, " ")),
  edit("blanks", (line) => line.replace(/ +/g, "\t")),
  edit("blanks", (line) => `${line} \r`),
];

export const MISCOUNTS: readonly Edit[] = [
  edit("moreFields", withMoreFields, 3),
  edit("fewerFields", (line) => line.replace(LAST_FIELD, "")),
];

export const MANY_ROWS: readonly Edit[] = [edit("manyRows", withRowsLike, 70), edit("manyRows", withRowsLike, 2100)];

function lengthened(field: string, size: number): string {
  return field + (isNumber(field) ? "9" : "x").repeat(size);
}

/** A line that is too long for the agent's buffer arrives in pieces, so a longer field does not cover a shorter. */
export const FIELD_EDITS: readonly Edit[] = [
  edit("longField", lengthened, 200),
  edit("longField", lengthened, 9000),
  edit("fewerFields", () => ""),
  edit("oddBytes", (field) => `${field}\udcff\udcfe`),
  edit("longField", lengthened, 70),
  edit("longField", lengthened, 900),
  edit("oddBytes", (field) => `\0${field}`),
  edit("oddBytes", (field) => `${field}%s%s%s%n`),
  edit("oddBytes", (field) => `${field}"\\`),
  edit("oddBytes", (field) => `é${field}\x1b`),
  edit("moreFields", (field) => `${field} (a b):`),
];

const ODD_NUMBERS = [
  "0",
  "-1",
  "18446744073709551615",
  "x",
  "2147483647",
  "100000",
  "-2147483648",
  "4294967296",
  "1.5",
];

export const NUMBER_EDITS: readonly Edit[] = ODD_NUMBERS.map((number: string): Edit => edit("number", () => number));

/** For a name such as cpu3, whose number is often an index. */
export const SUFFIX_EDITS: readonly Edit[] = ["100000", "-1", "4294967295", ""].map((number: string): Edit =>
  edit("number", (field) => field.replace(/\d+$/, number))
);

export function editsFor(field: string): readonly Edit[] {
  if (isNumber(field)) return [...NUMBER_EDITS, ...FIELD_EDITS];
  return /\d$/.test(field) ? [...FIELD_EDITS, ...SUFFIX_EDITS] : FIELD_EDITS;
}

/** The edit of a line that changes the fields for which `isChosen` holds. */
export function onFields(change: Edit, isChosen: (field: string, index: number) => boolean): Edit {
  const apply = (line: string, size: number): string => {
    let index = 0;
    return line.replace(FIELD, (field: string): string => isChosen(field, index++) ? change.apply(field, size) : field);
  };
  return { ...change, apply };
}
