// From the sources of an agent to the fields that are worth changing.
import { shapeOf } from "../../inputs/damage/fields.ts";
import { type Field, lineAround, type SourceText } from "./field.ts";
import { documentsIn, fieldsInJson } from "./json.ts";
import { fieldsInLines } from "./lines.ts";

/** Of sources, or rows, that differ only in their numbers, so many are tried. */
export const MOST_ALIKE = { sources: 16, rows: 64 };
export const MOST_CHARACTERS = 4 << 20;
const MOST_FIELDS = 40_000;
/** A short text is found in many places that have nothing to do with it. */
const MOST_OCCURRENCES = 8;

export interface Parsed {
  fields: Field[];
  /** The sources of which only a part, or nothing, is among the fields. */
  sampled: Set<SourceText>;
}

export function numbersIn(source: SourceText): Field[] {
  if (source.isFolder) return [];
  const documents = documentsIn(source.text);
  return documents.length > 0 ? fieldsInJson(source, documents) : fieldsInLines(source);
}

function withoutSurplusRows(fields: Field[]): Field[] {
  const counts = new Map<string, number>();
  return [...Map.groupBy(fields, ({ line }): number => line).values()].filter(([{ source, start }]): boolean => {
    const line = lineAround(source.text, start);
    const shape = shapeOf(source.text.slice(line.start, line.end));
    counts.set(shape, (counts.get(shape) ?? 0) + 1);
    return counts.get(shape)! <= MOST_ALIKE.rows;
  }).flat();
}

export function parseSources(sources: readonly SourceText[]): Parsed {
  const families = Map.groupBy(sources, ({ name }): string => shapeOf(name));
  const chosen = new Set(families.values().flatMap((family) => family.slice(0, MOST_ALIKE.sources)));
  const parts: Field[][] = [];
  const sampled = new Set<SourceText>();
  let room = MOST_FIELDS;
  for (const source of sources.toSorted((a, b): number => a.text.length - b.text.length)) {
    const isTried = chosen.has(source) && source.text.length <= MOST_CHARACTERS && room > 0;
    const all = isTried ? numbersIn(source) : [];
    const kept = withoutSurplusRows(all).slice(0, room);
    if (!isTried || kept.length < all.length) sampled.add(source);
    parts[sources.indexOf(source)] = kept;
    room -= kept.length;
  }
  return { fields: parts.flat(), sampled };
}

function textField(source: SourceText, start: number, end: number): Field {
  const before = source.text.slice(lineAround(source.text, start).start, start);
  const key = /([A-Za-z][\w -]*?)["']?\s*[:=]\s*["']?$|^([A-Za-z]\w*)\s+$/.exec(before)?.slice(1).find(Boolean);
  const line = source.text.slice(0, start).split("\n").length;
  const column = before.trimStart().split(/\s+/).length;
  return { source, start, end, line, column, name: key ?? `column ${column}`, path: key ? [key] : [] };
}

/** The places that hold one of these strings as whole words. None overlaps another. */
export function occurrencesOf(strings: Iterable<string>, sources: readonly SourceText[]): Field[] {
  const fields: Field[] = [];
  for (const string of [...strings].filter((each) => /\w/.test(each)).sort((a, b): number => b.length - a.length)) {
    const found: Field[] = [];
    for (const source of sources) {
      const { text, isFolder } = source;
      let start = isFolder ? -1 : text.indexOf(string);
      for (; start >= 0 && found.length < MOST_OCCURRENCES; start = text.indexOf(string, start + string.length)) {
        const end = start + string.length;
        const isTaken = fields.some((other) => other.source === source && other.start < end && start < other.end);
        if (!isTaken && !/\w/.test((text[start - 1] ?? "") + (text[end] ?? ""))) {
          found.push(textField(source, start, end));
        }
      }
    }
    fields.push(...found);
  }
  return fields;
}

/** Stands for all that a source holds. */
export function wholeOf(source: SourceText): Field {
  const name = source.isFolder ? "the entries" : "the text";
  return { source, start: 0, end: source.text.length, line: 1, column: 1, name, path: [] };
}
