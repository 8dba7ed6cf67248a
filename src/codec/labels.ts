// Label sets in record form, where a label is two spans of its set's JSON.
import { array, eachItem, emptyBeside, errorCode, type Field, integer, Mistake, shown, within } from "./mistakes.ts";
import type { Label, LabelSet } from "./pdu.ts";
import { exactBytes, type RecordReader, type RecordWriter } from "./record.ts";
import { bytesToText, latin1 } from "./text.ts";

const MAX_JSON_BYTES = 0xffff;
const MAX_NAME_BYTES = 0xff;
const MAX_FLAGS = 0xff;

export function readLabelSet(record: RecordReader): LabelSet {
  const inst = record.int();
  const count = record.int();
  const json = record.blob(record.int());
  const span = (start: number, length: number): string => bytesToText(json, start, start + length);
  const labels = record.list(
    (): Label => ({
      name: span(record.int(), record.int()),
      flags: record.int(),
      value: span(record.int(), record.int()),
    }),
    count,
  );
  return { inst, ...(count < 0 && { error: count }), json: bytesToText(json), labels };
}

function limitedBytes(text: string, field: Field, limit: number): Uint8Array {
  const bytes = exactBytes(text, field);
  if (bytes.length <= limit) return bytes;
  throw new Mistake(RangeError, field, `has ${bytes.length} bytes, above the limit of ${limit}`);
}

/** `json` and `part` have a character for each byte. The search starts at `likelyAt`. Returns the span's end. */
function writeSpan(record: RecordWriter, json: string, part: string, likelyAt: number, field: Field): number {
  let start = json.indexOf(part, likelyAt);
  if (start < 0) start = json.indexOf(part);
  if (start < 0) throw new Mistake(RangeError, field, `is ${shown(part)}, which is not in the set's JSON`);
  record.word(start);
  record.word(part.length);
  return start + part.length;
}

function writeLabel(record: RecordWriter, json: string, label: Label): void {
  const name = latin1(limitedBytes(label.name, "name", MAX_NAME_BYTES));
  const nameEnd = writeSpan(record, json, name, json.indexOf(`"${name}":`) + 1, "name");
  record.word(integer(label.flags, "flags", 0, MAX_FLAGS));
  writeSpan(record, json, latin1(exactBytes(label.value, "value")), nameEnd + 2, "value");
}

export function writeLabelSet(record: RecordWriter, set: LabelSet, field: Field): void {
  within(set, field, ({ inst, error, json, labels }: LabelSet): void => {
    record.instance(inst, "inst");
    record.word(error === undefined ? array(labels, "labels").length : errorCode(error, "error"));
    const jsonBytes = limitedBytes(json, "json", MAX_JSON_BYTES);
    record.text(jsonBytes, "json");
    if (error !== undefined) emptyBeside("an error", labels, "labels");
    const jsonText = latin1(jsonBytes);
    eachItem(labels ?? [], "labels", (label: Label, index: number): void => {
      within(label, index, (): void => writeLabel(record, jsonText, label));
    });
  });
}
