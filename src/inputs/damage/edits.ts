// The ways in which one line, or one field of it, goes wrong. None has a character that starts a command in a shell.
import type { DamageKind, Part } from "./damage.ts";
import { fieldsOf, isNumber } from "./fields.ts";

export interface Edit {
  kind: DamageKind;
  size: number;
  /** A line comes without its newline, and so does the result. */
  apply(text: string): Part[];
}

const LAST_FIELD = /\s*\S+\s*$/;

function edit(kind: DamageKind, change: (text: string) => string | Part[], size: number = 1): Edit {
  return { kind, size, apply: (text: string): Part[] => [change(text)].flat() };
}

export function withRowsLike(line: string): Part[] {
  return [line, { like: line, first: 1, before: "\n", after: "" }];
}

function withMoreFields(line: string): Part[] {
  const last = fieldsOf(line).at(-1);
  const separator = last && /[,;|\t]/.test(line[last.index - 1] ?? "") ? line[last.index - 1] : " ";
  return [line, { repeat: separator + (last?.[0].slice(0, 20) ?? "1") }];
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

function lengthened(field: string): Part[] {
  return [field, { repeat: isNumber(field) ? "9" : "x" }];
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
  const apply = (line: string): Part[] => {
    const parts: Part[] = [];
    let end = 0;
    for (const [position, { 0: field, index }] of fieldsOf(line).entries()) {
      if (!isChosen(field, position)) continue;
      parts.push(line.slice(end, index), ...change.apply(field));
      end = index + field.length;
    }
    return [...parts, line.slice(end)];
  };
  return { ...change, apply };
}
