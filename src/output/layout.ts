// Text that fits a width.
import { graphemesOf, unicodeWidth } from "./unicode_width.ts";

const ASCII = /^[\0-\x7f]*$/;

/** In columns of a terminal. */
export function widthOf(text: string): number {
  return ASCII.test(text) ? text.length : unicodeWidth(text);
}

/** Cuts text that is too wide, and marks the cut. */
export function fit(text: string, columns: number): string {
  if (widthOf(text) <= columns) return text;
  let kept = "";
  let width = 0;
  for (const character of ASCII.test(text) ? text : graphemesOf(text)) {
    width += widthOf(character);
    if (width >= columns) break;
    kept += character;
  }
  return `${kept}…`;
}

export function padded(text: string, columns: number): string {
  return text + " ".repeat(Math.max(0, columns - widthOf(text)));
}

/** As `wrap`, but a line that fits stays as it is, and so does a `command`, which is there to be copied. */
export function wrapAdvice(line: string, columns: number): string[] {
  if (widthOf(line) <= columns) return [line];
  const lines: string[] = [];
  for (const word of line.match(/(`[^`]*`|\S)+/g) ?? []) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(joined) <= columns) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}

/** Breaks a paragraph at blanks. A word that is too long gets a line of its own. */
export function wrap(paragraph: string, columns: number): string[] {
  return paragraph.match(new RegExp(`\\S.{0,${Math.max(1, columns) - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
}
