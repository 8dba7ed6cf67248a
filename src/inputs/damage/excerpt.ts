// A small text that stands for a large one, so that a case takes little time and memory whatever the source's size.
import { bytesToText } from "../../codec/text.ts";

const LARGE_BYTES = 1 << 20;
/** Above this, even a text that makes no sense without its middle is cut. */
const HUGE_BYTES = 8 << 20;
const END_BYTES = 32 << 10;
/** An array or object of JSON is cut short only after so many members. */
const KEPT_MEMBERS = 64;
const [NEWLINE, QUOTE, BACKSLASH, COMMA] = [...'\n"\\,'].map((character: string): number => character.charCodeAt(0));

function endsOf(content: Uint8Array): string {
  const headEnd = content.lastIndexOf(NEWLINE, END_BYTES) + 1 || END_BYTES;
  const tailStart = content.indexOf(NEWLINE, content.length - END_BYTES) + 1;
  const hasLastLine = tailStart > 0 && tailStart < content.length;
  return bytesToText(content, 0, headEnd) + bytesToText(content, hasLastLine ? tailStart : content.length - END_BYTES);
}

/** The index of the quote that ends the string which begins at `start`. */
function endOfString(content: Uint8Array, start: number): number {
  let at = start + 1;
  while (at < content.length && content[at] !== QUOTE) at += content[at] === BACKSLASH ? 2 : 1;
  return at;
}

/** The same JSON, with only the first members of each long array or object. */
function shortenedJson(content: Uint8Array): string {
  const open: { start: number; members: number }[] = [];
  const pieces: string[] = [];
  let keptFrom = 0;
  /** That of the array or object whose remaining members are being left out, or 0. */
  let cutDepth = 0;
  for (let at = 0; at < content.length; at++) {
    const character = String.fromCharCode(content[at]);
    const inner = open.at(-1);
    if (content[at] === QUOTE) at = endOfString(content, at);
    else if (character === "{" || character === "[") open.push({ start: at, members: 0 });
    else if (character === "}" || character === "]") {
      if (open.length === cutDepth) [keptFrom, cutDepth] = [at, 0];
      open.pop();
    } else if (
      content[at] === COMMA && inner && !cutDepth && ++inner.members >= KEPT_MEMBERS && at - inner.start > END_BYTES
    ) {
      pieces.push(bytesToText(content, keptFrom, at));
      cutDepth = open.length;
    }
  }
  return pieces.join("") + (cutDepth ? "" : bytesToText(content, keptFrom));
}

/** Nothing for a text that is small enough as it is. */
export function excerptOf(content: Uint8Array): string | undefined {
  if (content.length <= LARGE_BYTES) return undefined;
  const [first] = bytesToText(content, 0, 100).trimStart();
  const json = first === "{" || first === "[" ? shortenedJson(content) : undefined;
  if (json !== undefined && json.length <= LARGE_BYTES) return json;
  const needsItsMiddle = first === "<" || !content.subarray(0, END_BYTES).includes(NEWLINE);
  return needsItsMiddle && content.length <= HUGE_BYTES ? undefined : endsOf(content);
}
