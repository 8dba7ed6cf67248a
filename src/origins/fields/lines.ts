// The fields of text in lines: keyed lines, tables with and without headings, CSV, and files with one value.
import { type Line, linesOf, type Word } from "./cells.ts";
import type { Field, SourceText } from "./field.ts";

const UNIT = /^(%|[kmgt]i?b|[kmg]?bytes?|b|[nuµm]?s|[num]?secs?|(nano|micro|milli)?seconds?|minutes|hours|[kmg]?hz)$/i;
const SECTION = /^\s*(?:\[([^\]]+)\]|#? ?([^:\s][^:]*):|# (\w+))\s*$/;
/** The exposition format of Prometheus. */
const LABELLED = /^([\w:]+)\{(.*)\}\s/;
/** Such a heading says nothing, and the row's key names the field. */
const PLAIN_HEADING = /^(value|val|data|count|number)$/i;
const REMEMBERED_HEADINGS = 3;

type Naming = Pick<Field, "name" | "path" | "row" | "headingLine">;

function bare(cell: string): string {
  return cell.replace(/^[#"'<\s]+|[:="'>\s]+$/g, "");
}

function numbersOf({ words }: Line): Word[] {
  return words.filter(({ number }): boolean => number !== undefined);
}

/** Only a short word in hex may be there: "d1" can be a heading. */
function isHeading(line: Line): boolean {
  return line.words.length > 0 && numbersOf(line).every(({ text }): boolean => /^[a-f].{0,6}$/i.test(text));
}

/** A unit that follows a number as a word of its own, and is not the key of the next number. */
function unitAfter(line: Line, index: number): string | undefined {
  const { words, text } = line;
  const [word, next, third] = words.slice(index, index + 3);
  if (word.number?.unit) return text[word.end] === "/" ? undefined : word.number.unit;
  if (!next || !UNIT.test(next.text) || !/^[ \t]+$/.test(text.slice(word.end, next.start))) return undefined;
  const rest = text.slice(next.end);
  const isKey = /^\s*[:=]/.test(rest) || (third?.number !== undefined && /^\s/.test(rest));
  return isKey || /^\s*(\/|per\b)/.test(rest) ? undefined : next.text;
}

/** For each cell of the row, its heading. Nothing if the two do not fit. */
function headingsFor(row: Line, heading: Line): (string | undefined)[] | undefined {
  const names = heading.cells.filter((cell: string): boolean => cell !== "#").map(bare);
  const numbers = numbersOf(row);
  const followsKey = ({ cell }: Word): boolean =>
    cell > 0 && row.cells[cell - 1].endsWith(":") && row.cells[cell - 1] !== heading.cells[cell - 1];
  const isKeyed = numbers.length === 1 ? followsKey(numbers[0]) : numbers[0].cell > 1 && followsKey(numbers[0]);
  // Any two words would fit a key and its value.
  if (numbers.length === 1 && row.cells.length === 2 && !heading.isFirst) return undefined;
  if (isKeyed || names.length < 2 || row.text.includes("=")) return undefined;
  if (names.length === row.cells.length) return names;
  const isNumberCell = (index: number): boolean => !!row.words.find(({ cell }): boolean => cell === index)?.number;
  const afterKey = row.cells.slice(1).findIndex((_, cell): boolean => !isNumberCell(cell + 1));
  const hasOwnKey = numbers[0].cell > 0 || row.cells[0].endsWith(":");
  const run = afterKey < 0 ? row.cells.length - 1 : afterKey;
  if (hasOwnKey && run === names.length) return [undefined, ...names];
  // The last heading may be two words, as "Mounted on" is.
  return names.length === row.cells.length + 1 && numbers.at(-1)!.cell < row.cells.length - 1 ? names : undefined;
}

/** The words between a number and the number before it, without that one's unit. */
function keyBefore(line: Line, index: number): Word[] {
  const previous = line.words.findLastIndex(({ number }, at: number): boolean => at < index && number !== undefined);
  const hasUnit = previous >= 0 && !line.words[previous].number!.unit && unitAfter(line, previous) !== undefined;
  return line.words.slice(previous + (hasUnit ? 2 : 1), index);
}

function rowKeyOf({ words }: Line): string {
  return (words.find(({ number }): boolean => !number) ?? words[0]).text;
}

function underHeading(line: Line, heading: string, headingLine: number): Naming {
  const row = line.cells[0].endsWith(":") ? bare(line.cells[0]) : rowKeyOf(line);
  if (PLAIN_HEADING.test(heading)) return { name: row, path: [row], headingLine };
  return { name: heading, path: [row, heading], row, headingLine };
}

function byKey(line: Line, index: number, count: number): Naming | undefined {
  const { words, text } = line;
  const word = words[index];
  const [, family, labels] = LABELLED.exec(text) ?? [];
  if (family && word.start > text.lastIndexOf("}")) return { name: family, path: [family], row: labels };
  const key = keyBefore(line, index);
  if (key.length === 0) {
    const after = count === 1 ? bare(text.slice(word.end)) : "";
    return after === "" || UNIT.test(after) ? undefined : { name: after, path: [after] };
  }
  const between = text.slice(key.at(-1)!.end, word.start);
  if (count === 1 && (key.length === 1 || !between.endsWith("="))) {
    const name = bare(text.slice(key[0].start, word.start));
    return { name, path: [name] };
  }
  const isRowOfNumbers = words[index + 1]?.number && words[index + 1].cell !== word.cell;
  if (isRowOfNumbers && !between.endsWith("=")) return undefined;
  const { cell, text: last } = key.at(-1)!;
  const name = cell < word.cell && line.cells[cell].endsWith("):") ? bare(line.cells[cell]) : last;
  const row = words[0] === key.at(-1) ? undefined : words[0].text;
  return { name, path: row === undefined ? [name] : [row, name], row };
}

function byPlace(line: Line, { cell }: Word, source: SourceText, isAlone: boolean): Naming {
  if (isAlone && source.input.kind === "file") {
    const path = source.input.name.split("/").slice(-3).filter(Boolean);
    return { name: path.at(-1)!, path };
  }
  const row = line.words.some(({ number }): boolean => !number) ? rowKeyOf(line) : undefined;
  return { name: `column ${cell + 1}`, path: [], row };
}

export function fieldsInLines(source: SourceText): Field[] {
  const lines = linesOf(source.text);
  const isAlone = lines.reduce((sum: number, line: Line): number => sum + numbersOf(line).length, 0) === 1;
  const fields: Field[] = [];
  let headings: Line[] = [];
  let section: { name: string; line: number } | undefined;
  for (const line of lines) {
    if (line.words.length === 0) continue;
    if (isHeading(line) && !(isAlone && line.words.length === 1 && line.words[0].number)) {
      const name = SECTION.exec(line.text)?.slice(1).find(Boolean);
      if (name) section = { name, line: line.number };
      headings = name ? [] : [line, ...headings].slice(0, REMEMBERED_HEADINGS);
      continue;
    }
    const { length: count } = numbersOf(line);
    const heading = headings.find((each: Line): boolean => headingsFor(line, each) !== undefined);
    const names = heading && headingsFor(line, heading);
    for (const [index, word] of line.words.entries()) {
      if (!word.number) continue;
      const title = names?.[word.cell];
      const naming = title
        ? underHeading(line, title, heading!.number)
        : byKey(line, index, count) ?? byPlace(line, word, source, isAlone);
      const start = line.start + word.start;
      fields.push({
        source,
        start,
        end: start + word.number.length,
        line: line.number,
        column: word.cell + 1,
        headingLine: section?.line,
        ...naming,
        path: section && naming.path.length > 0 ? [section.name, ...naming.path] : naming.path,
        unit: unitAfter(line, index),
        isLeading: count > 1 && line.words.slice(0, index).every(({ number }) => number) &&
          (index === 0 || line.words.slice(index, index + 3).some(({ number }) => !number)),
        numeral: word.number.numeral,
      });
    }
  }
  return fields;
}
