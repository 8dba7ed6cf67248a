// Descriptors and their units in record form. The extra units of all a record's descriptors come last, if any has some.
import { checkSpelling, type Field, integer, within } from "./mistakes.ts";
import type { Desc, Units } from "./pdu.ts";
import type { RecordReader, RecordWriter } from "./record.ts";

/** What the bits of each field can hold. */
export const UNIT_RANGES: Readonly<Record<keyof Units, readonly [number, number]>> = {
  dimSpace: [-8, 7],
  dimTime: [-8, 7],
  dimCount: [-8, 7],
  scaleSpace: [0, 15],
  scaleTime: [0, 15],
  scaleCount: [-8, 7],
  extraUnit: [-16, 15],
  extraScale: [0, 7],
};

const BASIC_FIELDS = ["dimSpace", "dimTime", "dimCount", "scaleSpace", "scaleTime", "scaleCount"] as const;
const EXTRA_FIELDS = ["extraUnit", "extraScale"] as const;

function readDesc(record: RecordReader): Desc {
  const head = { pmid: record.uint(), type: record.int(), indom: record.uint(), semantics: record.int() };
  const units = {} as Units;
  for (const name of BASIC_FIELDS) units[name] = record.int();
  return { ...head, units };
}

export function readDescs(record: RecordReader, count: number): Desc[] {
  const descs = record.list(readDesc, count);
  for (const { units } of record.isAtEnd ? [] : descs) {
    const extraUnit = record.int();
    const extraScale = record.int();
    if (extraUnit !== 0 || extraScale !== 0) Object.assign(units, { extraUnit, extraScale });
  }
  return descs;
}

/** Checks the extra units too, but leaves them to `writeExtraUnits`. */
export function writeBasicUnits(record: RecordWriter, units: Units, field: Field): void {
  within(units, field, (): void => {
    for (const name of BASIC_FIELDS) record.word(integer(units[name], name, ...UNIT_RANGES[name]));
    if (Object.keys(units).length > BASIC_FIELDS.length) checkSpelling(units, EXTRA_FIELDS);
    for (const name of EXTRA_FIELDS) integer(units[name] ?? 0, name, ...UNIT_RANGES[name]);
  });
}

export function writeExtraUnits(record: RecordWriter, units: Units): void {
  for (const name of EXTRA_FIELDS) record.word(Number(units[name] ?? 0));
}

/** All but the extra units. */
export function writeDesc(record: RecordWriter, desc: Desc, field: Field): void {
  within(desc, field, (): void => {
    record.identifier(desc.pmid, "pmid");
    record.int(desc.type, "type");
    record.identifier(desc.indom, "indom");
    record.int(desc.semantics, "semantics");
    writeBasicUnits(record, desc.units, "units");
  });
}
