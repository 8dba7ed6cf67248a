// A source's text, and the places in it that a value may come from.
import type { Input } from "../../inputs/input.ts";
import type { Numeral } from "./numerals.ts";

export interface SourceText {
  input: Input;
  /** That of the input, and for a server's reply also the request. */
  name: string;
  /** For a folder, the names in it, each on a line. */
  text: string;
  isFolder?: boolean;
  /** Of a program. */
  status?: number;
}

/** From one offset in a text up to another. */
export interface Span {
  start: number;
  end: number;
}

export interface Field extends Span {
  source: SourceText;
  /** From 1. */
  line: number;
  /** From 1: the cell in its line. In JSON, the character. */
  column: number;
  /** Its key or heading, or else its place. */
  name: string;
  /** What the source calls it, from the outside in: a section, a row's key, its own key or heading. */
  path: string[];
  /** The key of its row, if the row has other fields. */
  row?: string;
  /** The unit that follows it in the text. */
  unit?: string;
  /** The line of its heading, or of its section. */
  headingLine?: number;
  /** Whether it leads its row, and so probably selects and does not measure. */
  isLeading?: boolean;
  /** Left out for a piece of text. */
  numeral?: Numeral;
}

/** Other text in the place of a part of a source. */
export interface Edit extends Span {
  source: SourceText;
  text: string;
}

export function editOf({ source, start, end }: Field, text: string): Edit {
  return { source, start, end, text };
}

/** The edits must not overlap. */
export function editedText({ text }: SourceText, edits: readonly Edit[]): string {
  let edited = "";
  let at = 0;
  for (const edit of edits.toSorted((a, b): number => a.start - b.start || a.end - b.end)) {
    edited += text.slice(at, edit.start) + edit.text;
    at = edit.end;
  }
  return edited + text.slice(at);
}

/** The line that holds an offset, with its newline. */
export function lineAround(text: string, offset: number): Span {
  const start = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  return { start, end: text.indexOf("\n", offset) + 1 || text.length };
}

export function textOf({ source, start, end }: Span & { source: SourceText }): string {
  return source.text.slice(start, end);
}

/** Such as "/proc/meminfo:2". */
export function placeOf({ source, line }: Field): string {
  return `${source.name}:${line}`;
}
