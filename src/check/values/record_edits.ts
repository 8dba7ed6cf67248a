// Rows that go, come and move, as edits of their source. `inner` are edits of fields, which go with their rows.
import { type Edit, editedText, lineAround, type Span, textOf } from "../../origins/fields/field.ts";
import { type InstanceRecord, keyIn } from "../../origins/fields/records.ts";

export function isInside({ source, start, end }: Edit, record: InstanceRecord): boolean {
  return source === record.source && start >= record.start && end <= record.end;
}

export function textWith(record: InstanceRecord, inner: readonly Edit[]): string {
  const { source, start, end } = record;
  const shifted = inner.filter((edit) => isInside(edit, record)).map((edit) => ({
    ...edit,
    start: edit.start - start,
    end: edit.end - start,
  }));
  const text = editedText({ ...source, text: source.text.slice(start, end) }, shifted);
  return record.separator === "" && !text.endsWith("\n") ? `${text}\n` : text;
}

/** With more letters at the end of its key. In text, the key may come twice in its line, and either may count. */
export function renamed(record: InstanceRecord, suffix: string, inner: readonly Edit[]): string {
  const { source, separator } = record;
  const key = record.key!;
  const name = textOf({ source, ...key });
  const limit = separator === "" && /\D/.test(name) ? lineAround(source.text, key.start).end : key.end;
  const edits: Edit[] = [];
  for (let at: Span | undefined = key; at; at = keyIn(source.text, { start: at.end, end: limit }, name)) {
    edits.push({ source, start: at.end, end: at.end, text: suffix });
  }
  return textWith(record, [...inner, ...edits]);
}

/** These rows in its place. */
export function replacement({ source, start, end, separator }: InstanceRecord, ...rows: string[]): Edit {
  return { source, start, end, text: rows.join(separator) };
}

/** In JSON, a comma goes with it. */
export function removal({ source, start, end, separator }: InstanceRecord): Edit {
  const after = separator && /^\s*,/.exec(source.text.slice(end, end + 200))?.[0];
  const before = separator && !after ? /,\s*$/.exec(source.text.slice(Math.max(0, start - 200), start))?.[0] : "";
  const span: Span = { start: start - (before?.length ?? 0), end: end + (after?.length ?? 0) };
  return { source, ...span, text: "" };
}
