// Label sets in record form, where a label is two spans of its set's JSON.
import type { Label, LabelSet } from "./pdu.ts";
import type { RecordReader, RecordWriter } from "./record.ts";
import { bytesToText, latin1, textToBytes } from "./text.ts";

export function readLabelSet(record: RecordReader): LabelSet {
  const inst = record.int(), count = record.int(), json = record.blob(record.int());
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

export function writeLabelSet(record: RecordWriter, { inst, error, json, labels }: LabelSet): void {
  const jsonBytes = textToBytes(json), haystack = latin1(jsonBytes);
  const writeSpan = (part: string, from: number): number => {
    const needle = latin1(textToBytes(part));
    let start = haystack.indexOf(needle, from);
    if (start < 0) start = haystack.indexOf(needle);
    if (start < 0) throw new RangeError(`The label text ${part} is not in the set's JSON`);
    record.int(start);
    record.int(needle.length);
    return start + needle.length;
  };
  record.int(inst);
  record.int(error ?? labels.length);
  record.text(jsonBytes);
  for (const { name, flags, value } of error === undefined ? labels : []) {
    const nameEnd = writeSpan(name, haystack.indexOf(`"${latin1(textToBytes(name))}":`) + 1);
    record.int(flags);
    writeSpan(value, nameEnd + 2);
  }
}
