// What a descriptor must be, whatever its metric.
import {
  EXTRA_SCALE_COUNTS,
  isNumericType,
  NO_INDOM,
  Semantics,
  SEMANTICS_NAMES,
  semanticsName,
  TYPE_NAMES,
  typeName,
  ValueType,
} from "../codec/constants.ts";
import { formatIndom, formatPmid, formatUnits } from "../codec/format.ts";
import { domainOf } from "../codec/identifiers.ts";
import type { Desc } from "../codec/pdu.ts";
import type { Flaw } from "./table.ts";

const HIGHEST_SCALE = { space: 8, time: 5 };

export function descText({ type, indom, semantics, units }: Desc): string {
  return `${typeName(type)}, ${formatIndom(indom)}, ${semanticsName(semantics)}, ${formatUnits(units)}`;
}

export function* flawsInDesc({ pmid, type, indom, semantics, units }: Desc, asked: number): Generator<Flaw> {
  if (pmid !== asked) yield ["desc-pmid", `${formatPmid(asked)} gave ${formatPmid(pmid)}`];
  if (type === ValueType.NOT_SUPPORTED) return;
  if (!TYPE_NAMES[type]) yield ["desc-type", `it is ${type}`];
  if (!SEMANTICS_NAMES[semantics]) yield ["desc-semantics", `they are ${semantics}`];
  if (indom !== NO_INDOM && domainOf(indom) !== domainOf(asked)) {
    yield [
      "desc-foreign-indom",
      `it is ${formatIndom(indom)}, in an agent of domain ${domainOf(asked)}`,
    ];
  }
  const dimensions = [["space", units.dimSpace, units.scaleSpace], ["time", units.dimTime, units.scaleTime]] as const;
  for (const [name, power, scale] of dimensions) {
    if (scale > HIGHEST_SCALE[name]) yield ["desc-units", `the ${name} scale is ${scale}`];
    else if (scale > 0 && power === 0) {
      yield ["desc-idle-units", `there is a ${name} scale (${scale}) but no ${name} dimension`];
    }
  }
  const { extraUnit = 0, extraScale = 0 } = units;
  // Before PCP 7 these bits were padding, which may hold anything.
  if (extraScale > (EXTRA_SCALE_COUNTS[Math.abs(extraUnit)] ?? Infinity)) {
    yield ["desc-units", `the units are "${formatUnits(units)}"`];
  }
  if (!TYPE_NAMES[type] || isNumericType(type)) return;
  if (semantics === Semantics.COUNTER) yield ["desc-counter-type", `its type is ${typeName(type)}`];
  if (type === ValueType.STRING && (units.dimSpace || units.dimTime || units.dimCount)) {
    yield ["desc-idle-units", `a string has the units "${formatUnits(units)}"`];
  }
}
