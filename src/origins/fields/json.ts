// The fields of JSON: one document, or one on each line.
import { type Node, type ParseError, parseTree } from "jsonc-parser";
import type { Field, SourceText } from "./field.ts";
import { parseNumeral } from "./numerals.ts";

/** The parser recurses. */
const TOO_DEEP = /(?:[[{][^\]}[{]*){200}/;

export interface JsonDocument {
  root: Node;
  /** Where it begins in the source. The offsets of its nodes count from there. */
  start: number;
}

function documentAt(text: string, start: number): JsonDocument | undefined {
  const errors: ParseError[] = [];
  const root = /^\s*[[{]/.test(text) ? parseTree(text, errors, { allowTrailingComma: true }) : undefined;
  return root && errors.length === 0 ? { root, start } : undefined;
}

/** None if the text is not JSON. */
export function documentsIn(text: string): JsonDocument[] {
  if (!/^\s*[[{]/.test(text) || TOO_DEEP.test(text)) return [];
  const whole = documentAt(text, 0);
  if (whole) return [whole];
  const lines = [...text.matchAll(/^.*\S.*$/gm)].map(({ 0: line, index }) => documentAt(line, index));
  return lines.every((line): line is JsonDocument => line !== undefined) ? lines : [];
}

/** An item of a list is known by its first string. */
function labelOf(item: Node, index: number): string {
  const values = item.type === "object" ? item.children!.map(({ children }): Node => children![1]) : [];
  return values.find(({ type, value }) => type === "string" && !parseNumeral(value, false))?.value ?? `[${index}]`;
}

function* leavesOf(node: Node, path: string[], row?: string): Generator<[Node, string[], string | undefined]> {
  if (node.type === "number" || node.type === "string") yield [node, path, row];
  for (const [index, child] of (node.children ?? []).entries()) {
    if (child.type === "property") {
      yield* leavesOf(child.children![1], [...path, child.children![0].value], row);
      continue;
    }
    const label = labelOf(child, index);
    yield* leavesOf(child, [...path, label], child.type === "object" ? label : row);
  }
}

export function fieldsInJson(source: SourceText, documents: JsonDocument[]): Field[] {
  const { text } = source;
  const fields: Field[] = [];
  let line = 1;
  let lineStart = 0;
  let lineEnd = text.indexOf("\n");
  for (const [index, { root, start: offset }] of documents.entries()) {
    const label = documents.length > 1 ? labelOf(root, index) : undefined;
    for (const [node, path, row] of leavesOf(root, label ? [label] : [], label)) {
      const quotes = node.type === "string" ? 1 : 0;
      const start = offset + node.offset + quotes;
      const [word, unit] = text.slice(start, start + node.length - 2 * quotes).split(/ (?=\w+$)/);
      const parsed = parseNumeral(word, false);
      if (!parsed) continue;
      for (; lineEnd >= 0 && lineEnd < start; lineEnd = text.indexOf("\n", lineStart)) {
        line++;
        lineStart = lineEnd + 1;
      }
      const own = row === undefined || row === path.at(-1) ? path : path.slice(path.lastIndexOf(row) + 1);
      const name = own.join(".").replaceAll(".[", "[");
      const place = { start, end: start + parsed.length, line, column: start - lineStart + 1 };
      fields.push({ source, ...place, name, path, row, unit: parsed.unit ?? unit, numeral: parsed.numeral });
    }
  }
  return fields;
}
