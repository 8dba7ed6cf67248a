// Any text as operands of `feed`, kept short where it repeats.
import { quoteText } from "../language/quoting.ts";

/** A long run of one character, or of one line. */
const REPETITION = /([^])\1{39,}|(?<=^|\n)([^\n]*\n)\2{4,}/gu;

export function textOperands(text: string): string[] {
  const pieces: string[] = [];
  let end = 0;
  for (const { 0: run, 1: character, 2: line, index } of text.matchAll(REPETITION)) {
    const unit = character ?? line;
    if (index > end) pieces.push(quoteText(text.slice(end, index)));
    pieces.push(`${quoteText(unit)}*${run.length / unit.length}`);
    end = index + run.length;
  }
  return end < text.length || end === 0 ? [...pieces, quoteText(text.slice(end))] : pieces;
}
