// Text that fits a width.

const ZERO_WIDTH = /[\p{M}\p{Cf}]/u;
const DOUBLE_WIDTH = /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/u;

function characterWidth(character: string): number {
  if (character < "\u0300") return 1;
  if (ZERO_WIDTH.test(character)) return 0;
  return DOUBLE_WIDTH.test(character) ? 2 : 1;
}

/** In columns of a terminal. */
export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += characterWidth(character);
  return width;
}

/** Cuts text that is too wide, and marks the cut. */
export function fit(text: string, columns: number): string {
  if (widthOf(text) <= columns) return text;
  let kept = "";
  let width = 0;
  for (const character of text) {
    width += characterWidth(character);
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
