import { hasEscapedBytes, textToBytes } from "../codec/text.ts";

export interface Place {
  file: string;
  line: number;
  text: string;
  column?: number;
}

const SHOWN_CHARACTERS = 200;

/** One that was pasted in may look like an ordinary character, or like none. */
function oddCharacterNote(text: string): string {
  const odd = /[^\s!-~]/u.exec(text)?.[0];
  if (odd === undefined) return "";
  if (hasEscapedBytes(odd)) return ` (the line has the byte 0x${textToBytes(odd).toHex()}, which is not UTF-8)`;
  return ` (the line has the character U+${odd.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")})`;
}

function located(problem: string, place: Place | undefined): string {
  if (!place) return `Error Parsing ASCII PMNS: ${problem}`;
  const heading = `[${place.file}:${place.line}] Error Parsing ASCII PMNS: ${problem}${oddCharacterNote(place.text)}`;
  const excerpt = `${heading}\n    ${place.text.slice(0, SHOWN_CHARACTERS)}`;
  if (place.column === undefined || place.column > SHOWN_CHARACTERS) return excerpt;
  return `${excerpt}\n    ${place.text.slice(0, place.column).replace(/\S/g, " ")}^`;
}

/** A namespace file that cannot be used. The message has the C tool's layout. */
export class NamespaceError extends Error {
  constructor(
    problem: string,
    place?: Place,
    /** The short cause, for the line that says that loading failed. */
    readonly summary: string = "Problems parsing PMNS definitions",
  ) {
    super(located(problem, place));
  }
}
