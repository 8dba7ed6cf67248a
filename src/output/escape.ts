// Escapes text from agents and users, so that no terminal or XML parser acts on it.

/** Controls, the marks that reorder text, and bytes that are not UTF-8. */
const UNSAFE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]/gu;
const ESCAPED_BYTES = { first: 0xdc80, last: 0xdcff };

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  const isByte = code < 0x80 || (code >= ESCAPED_BYTES.first && code <= ESCAPED_BYTES.last);
  return isByte ? `\\x${(code & 0xff).toString(16).padStart(2, "0")}` : `\\u${code.toString(16).padStart(4, "0")}`;
}

/** Leaves tabs and newlines alone. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

export function singleLine(text: string): string {
  return escapeControls(text).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
}

/** For a message: on one line, in quotes, and not too long. */
export function quote(text: string, limit: number = 200): string {
  return `"${singleLine(text.slice(0, limit))}"${text.length > limit ? "..." : ""}`;
}

export function escapeXml(text: string): string {
  return escapeControls(text).replace(/[&<>"'\n\t]/g, (character: string): string => `&#${character.charCodeAt(0)};`);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
