// A line as cells, and the words and numbers in each.
import type { Span } from "./field.ts";
import { type ParsedNumeral, parseNumeral } from "./numerals.ts";

const WORD = /[^\s:=,;"'()[\]{}<>|/]+/g;
/** A unit in brackets belongs to the heading before it, and "eth0:123" is two cells. */
const BLANK_SEPARATED = /^\s*[A-Za-z][^\s:|]*:(?=\d+\s+\d)|[^\s|]+(?: [([][A-Za-z%/]+[)\]](?!\S))?/g;
const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLED_LINES = 20;

export interface Word extends Span {
  text: string;
  /** From 0. */
  cell: number;
  number?: ParsedNumeral;
}

export interface Line {
  /** From 1. */
  number: number;
  text: string;
  /** The offset of its first character. Those of its words count from there. */
  start: number;
  /** Whether it begins the text, or follows an empty line. */
  isFirst: boolean;
  cells: string[];
  words: Word[];
}

function delimitedCells(text: string, delimiter: string): RegExpExecArray[] {
  return [...text.matchAll(new RegExp(`(?<=^|[${delimiter}])(?:"[^"]*"|[^${delimiter}])*`, "g"))];
}

/** That which splits the lines into equally many cells, if any does, and no cell then holds a row of numbers. */
function delimiterOf(lines: string[]): string | undefined {
  const sample = lines.filter((line: string): boolean => line.trim() !== "").slice(0, SAMPLED_LINES);
  const rows = sample.filter((line: string): boolean => !line.startsWith("#"));
  return DELIMITERS.find((delimiter: string): boolean => {
    if (!rows[0]?.includes(delimiter)) return false;
    const split = rows.map((line: string) => delimitedCells(line, delimiter));
    const isEven = split.every(({ length }): boolean => length > 1 && length === split[0].length);
    return isEven && !split.flat().some(([cell]): boolean => /\d\s+\d+\s+\d/.test(cell));
  });
}

function lineOf(text: string, number: number, start: number, delimiter: string | undefined): Omit<Line, "isFirst"> {
  const cells = delimiter ? delimitedCells(text, delimiter) : [...text.matchAll(BLANK_SEPARATED)];
  const words = cells.flatMap(({ 0: content, index: offset }, cell: number): Word[] =>
    [...content.matchAll(WORD)].map(({ 0: word, index }): Word => ({
      text: word,
      cell,
      start: offset + index,
      end: offset + index + word.length,
      number: parseNumeral(word, cell > 0 || index > 0 || word === text.trim()),
    }))
  );
  return { number, text, start, cells: cells.map(([cell]): string => cell.trim()), words };
}

export function linesOf(text: string): Line[] {
  const texts = text.split("\n");
  const delimiter = delimiterOf(texts);
  let start = 0;
  return texts.map((each: string, index: number): Line => {
    const line = lineOf(each, index + 1, start, delimiter);
    start += each.length + 1;
    return { ...line, isFirst: !texts[index - 1]?.trim() };
  });
}
