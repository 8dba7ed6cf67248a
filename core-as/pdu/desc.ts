// Descriptors. A record keeps their extra units apart, after all else, where a reader that predates them never looks.
import { inputStart, wireWordAt } from "../buffers";
import { faulted } from "../fault";
import { Shown } from "../format/field";
import { highestOf, lowestOf, packUnits, UnitField, unitField, unitFieldName } from "../format/units";
import { encoding, expectEnd, position, read, readWithin, remaining, seek, word, write } from "./fields";

export const WIRE_DESC_BYTES = 20;
const RECORD_DESC_BYTES = 40;
const EXTRA_BYTES = 8;

function readUnitFields(first: UnitField, last: UnitField): i32 {
  let units = 0;
  for (let field = first; field <= last; field++) {
    units |= packUnits(field, readWithin(unitFieldName(field), lowestOf(field), highestOf(field)));
  }
  return units;
}

function writeUnitFields(units: i32, first: UnitField, last: UnitField): void {
  for (let field = first; field <= last; field++) write(unitField(units, field));
}

/** Reads the units that end a record, with or without extra ones. */
export function readLastUnits(): i32 {
  const units = readUnitFields(UnitField.DimSpace, UnitField.ScaleCount);
  return remaining() == EXTRA_BYTES ? units | readUnitFields(UnitField.ExtraUnit, UnitField.ExtraScale) : units;
}

function allButUnits(): void {
  word("pmid", Shown.Pmid);
  word("type", Shown.Type);
  word("indom", Shown.Indom);
  word("sem", Shown.Semantics);
}

function encodeDescs(total: i32): void {
  const hasExtras = <i64> remaining() == <i64> total * (RECORD_DESC_BYTES + EXTRA_BYTES);
  let extraAt = position + total * RECORD_DESC_BYTES;
  for (let left = total; left > 0 && !faulted(); left--) {
    allButUnits();
    let units = readUnitFields(UnitField.DimSpace, UnitField.ScaleCount);
    if (hasExtras) {
      const nextDesc = position;
      seek(extraAt);
      units |= readUnitFields(UnitField.ExtraUnit, UnitField.ExtraScale);
      extraAt = position;
      seek(nextDesc);
    }
    write(units);
  }
  if (hasExtras) seek(extraAt);
}

function decodeDescs(total: i32): void {
  const first = inputStart + position;
  let hasExtras = false;
  for (let left = total; left > 0 && !faulted(); left--) {
    allButUnits();
    const units = read("units", Shown.Units);
    writeUnitFields(units, UnitField.DimSpace, UnitField.ScaleCount);
    if (unitField(units, UnitField.ExtraUnit) || unitField(units, UnitField.ExtraScale)) hasExtras = true;
  }
  if (!hasExtras || faulted()) return;
  for (let i = 1; i <= total; i++) {
    writeUnitFields(wireWordAt(first + i * WIRE_DESC_BYTES - 4), UnitField.ExtraUnit, UnitField.ExtraScale);
  }
}

/** The descriptors that end a PDU. */
export function descs(total: i32): void {
  if (encoding()) encodeDescs(total);
  else decodeDescs(total);
  expectEnd();
}
