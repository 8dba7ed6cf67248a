// Text beyond ASCII. A module by itself, so that the library's tables are loaded only when such text is met.
import stringWidth from "string-width";

export function unicodeWidth(text: string): number {
  return stringWidth(text);
}

/** What a reader takes for one character each. */
export function* graphemesOf(text: string): Generator<string> {
  for (const { segment } of new Intl.Segmenter().segment(text)) yield segment;
}
