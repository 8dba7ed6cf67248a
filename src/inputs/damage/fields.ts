// The fields of a line of text.

/** Punctuation ends a field too, so that JSON, CSV and `key=value` have fields. */
const FIELD = /[^\s:=,;"'()[\]{}<>|]+/g;
const NUMBER = /^[-+]?(0x)?[\da-f]*\d[\da-f.]*$/i;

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
