// The inverse of the scanner: words as a command must spell them.

/** Whether a command reads this as a name without quotes. */
export function isBareName(text: string): boolean {
  return /^[A-Za-z][\w./:-]*$/.test(text);
}

/** One word of a dbpmda command. */
export function commandWord(word: string): string {
  if (/^[^\s"'#]+$/.test(word)) return word;
  return word.includes('"') ? `'${word.replaceAll("'", `'"'"'`)}'` : `"${word}"`;
}
