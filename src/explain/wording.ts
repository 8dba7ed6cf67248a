// An origin in words.
import { formatUnits } from "../codec/format.ts";
import { type Field, lineAround, textOf } from "../origins/fields/field.ts";
import { constantOf, type Origin } from "../origins/origin.ts";
import type { Term } from "../origins/evidence.ts";
import { quote } from "../output/escape.ts";
import { listText } from "../system/lists.ts";

const NAMED_FIELDS = 4;
const EXCERPT_CHARACTERS = 60;

function numberText(number: number): string {
  return String(Number(number.toPrecision(Number.isInteger(number) ? 16 : 7)));
}

/** What a positive factor divides by, if that is the shorter way to say it. */
function divisorOf(factor: number): number | undefined {
  const divisor = Number((1 / factor).toPrecision(12));
  return factor < 1 && String(divisor).length <= numberText(factor).length + 1 ? divisor : undefined;
}

/** Such as "x 1", "x -1" or "x 1/1024". */
export function factorText(factor: number): string {
  const divisor = divisorOf(Math.abs(factor));
  return `x ${divisor ? `${Math.sign(factor)}/${divisor}` : numberText(factor)}`;
}

/** A row that is the value's own instance goes without saying. */
export function fieldText({ name, row }: Field, instance: string = ""): string {
  return row === undefined || row === instance ? name : `${name} of ${row}`;
}

function sumText(terms: Term[], instance: string): string {
  const groups = Map.groupBy(terms, ({ field, fit }): string => `${fit!.factor} ${field.name}`);
  const parts = [...groups.values()].toSorted((a, b): number =>
    Math.sign(b[0].fit!.factor) - Math.sign(a[0].fit!.factor)
  );
  return parts.map((alike: Term[], index: number): string => {
    const { field, fit } = alike[0];
    const size = Math.abs(fit!.factor);
    const places = new Set(alike.map((term: Term) => term.field.source)).size === alike.length ? "sources" : "rows";
    const name = alike.length > 1 ? `sum of ${field.name} over ${alike.length} ${places}` : fieldText(field, instance);
    const divisor = divisorOf(size);
    const scaled = size === 1 ? name : `${name} ${divisor ? `/ ${divisor}` : `* ${numberText(size)}`}`;
    return fit!.factor < 0 ? `${index > 0 ? " - " : "-"}${scaled}` : `${index > 0 ? " + " : ""}${scaled}`;
  }).join("");
}

function formulaOf({ series, terms, isPartial }: Origin): string {
  const constant = constantOf(series, terms);
  const rest = constant === 0 ? "" : ` ${constant < 0 ? "-" : "+"} ${numberText(Math.abs(constant))}`;
  const units = formatUnits(series.metric.desc.units);
  const inUnits = units === "" || units === "none" ? "" : `, in ${units}`;
  return sumText(terms, series.instance) + (isPartial ? " + fields that were not tried" : rest) + inUnits;
}

function isWhole({ start, end, source, numeral }: Field): boolean {
  return !numeral && start === 0 && end === source.text.length;
}

/** What follows the name of the metric. */
export function originText(origin: Origin): string {
  const { kind, terms, series: { base, instance } } = origin;
  const nameOf = ({ field }: Term): string =>
    isWhole(field) ? `${field.name} of ${field.source.name}` : fieldText(field, instance);
  const names = listText([...new Set(terms.map(nameOf))], NAMED_FIELDS);
  switch (kind) {
    case "linear":
      return `= ${formulaOf(origin)}`;
    case "nonlinear":
      return `follows ${names}, and is not linear`;
    case "history":
      return `follows ${names}, and also earlier fetches or the clock`;
    case "text":
      return textOf(terms[0].field) === base ? `= ${names}, as text` : `follows ${names}, and no number there`;
    case "constant":
      return `is constant: ${typeof base === "string" ? quote(base) : base}, whatever the input holds`;
    case "external":
      return "comes from something that cannot be changed, such as the clock, a system call or the agent's own count";
    case "unknown":
      return "was not traced, as not every field was tried";
  }
}

/** Its line, or of a long line the part around it. Nothing for a whole source. */
export function excerptOf(field: Field): string | undefined {
  if (isWhole(field)) return undefined;
  const { text } = field.source;
  const line = lineAround(text, field.start);
  const tidy = (start: number, end: number): string => text.slice(start, end).replace(/\s\s+|\t/g, "  ");
  const before = tidy(Math.max(line.start, field.start - 10 * EXCERPT_CHARACTERS), field.start).trimStart();
  const rest = tidy(field.start, Math.min(line.end, field.end + 10 * EXCERPT_CHARACTERS)).trimEnd();
  if (before.length + rest.length <= EXCERPT_CHARACTERS) return before + rest;
  const half = EXCERPT_CHARACTERS / 2;
  return (before.length > half ? `...${before.slice(-half)}` : before) +
    (rest.length > half ? `${rest.slice(0, half)}...` : rest);
}
