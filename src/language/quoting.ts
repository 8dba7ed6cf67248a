// The inverse of the scanner. Each spelling is one printable line, and reads back as the text that it was made from.
import { escapedString, isPrintable } from "./escapes.ts";

/** Whether a command reads this as a name without quotes. */
export function isBareName(text: string): boolean {
  return /^[A-Za-z][\w./:-]*$/.test(text);
}

/** Any text, wherever a command takes a string, a path or a word. */
export function quoteText(text: string): string {
  if (!isPrintable(text)) return escapedString(text);
  if (!text.includes('"')) return `"${text}"`;
  return text.includes("'") ? escapedString(text) : `'${text}'`;
}

/** A metric's name as an operand. The C tool's commands take none in plain quotes, and `text` has a keyword. */
export function quoteName(name: string): string {
  return isBareName(name) && name.toLowerCase() !== "indom" ? name : escapedString(name);
}

/** As `quoteText`, but bare if it can be: for a path or a word, and not where a command insists on quotes. */
export function commandWord(word: string): string {
  // Nearly all are ASCII, and that spares a start the tables of Unicode.
  if (/^[!$-&(-~]+$/.test(word)) return word;
  return /^[^ "'#]+$/.test(word) && isPrintable(word) ? word : quoteText(word);
}

/** What follows `open pipe`. Its arguments have escapes only if the program is written in the form that has them. */
export function quoteProgram(command: readonly string[]): string {
  const words = command.map(commandWord);
  if (words.some((word: string): boolean => word.startsWith("$'"))) words[0] = escapedString(command[0]);
  return words.join(" ");
}
