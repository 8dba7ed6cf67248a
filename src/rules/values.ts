// The values of one metric, against its descriptor and its instance domain.
import { isInProfile } from "../agent/agent.ts";
import { isNumericType, NO_INDOM, NO_INSTANCE, TYPE_NAMES, typeName, ValueType } from "../codec/constants.ts";
import { formatPmid } from "../codec/format.ts";
import type { Desc, InstanceValue, Profile, ValueSet } from "../codec/pdu.ts";
import { IN_PLACE } from "../codec/values.ts";
import type { Flaw } from "./table.ts";

function isAggregate(type: number): boolean {
  return type === ValueType.AGGREGATE || type === ValueType.STATIC_AGGREGATE;
}

function isDenormal(value: number, type: number): boolean {
  const smallestNormal = type === ValueType.FLOAT ? 2 ** -126 : type === ValueType.DOUBLE ? 2 ** -1022 : 0;
  return value > 0 && value < smallestNormal;
}

/** The double with these bits, if it is an everyday number with few digits. One integer in 2^34 is so by chance. */
function roundDoubleIn(bits: bigint): number | undefined {
  if (bits <= 0x3f00n << 48n || bits >= 0x4200n << 48n || bits % (1n << 28n) !== 0n || bits === 1n << 62n) return;
  return new Float64Array(BigInt64Array.of(bits).buffer)[0];
}

function blockFlaw({ type: ownType = 0, value }: InstanceValue, type: number): Flaw | undefined {
  if (ownType !== type && !(isAggregate(ownType) && isAggregate(type))) {
    return ["value-type", `the descriptor says ${typeName(type)} and the value is ${typeName(ownType)}`];
  }
  // The codec leaves as bytes what it cannot read as its type.
  if (!(value instanceof Uint8Array) || !(isNumericType(type) || type === ValueType.STRING)) return undefined;
  const lack = type === ValueType.STRING ? " and no terminating NUL" : "";
  return ["value-length", `a ${typeName(type)} has ${value.length} bytes${lack}`];
}

export function flawInResult(sets: ValueSet[], pmids: readonly number[]): Flaw | undefined {
  if (sets.length === pmids.length && sets.every(({ pmid }, index): boolean => pmid === pmids[index])) return undefined;
  const shown = (some: readonly number[]): string =>
    some.slice(0, 8).map((pmid) => formatPmid(pmid)).join(" ") || "nothing";
  return ["result-metrics", `asking for ${shown(pmids)} gave ${shown(sets.map(({ pmid }): number => pmid))}`];
}

export function flawUnderProfile({ values }: ValueSet, { indom }: Desc, profile: Profile): Flaw | undefined {
  if (indom === NO_INDOM || profile.indoms.length === 0) return undefined;
  const isWanted = isInProfile(profile, indom);
  const unwanted = values.find(({ inst }): boolean => !isWanted(inst));
  return unwanted && ["profile-ignored", `instance ${unwanted.inst} came all the same`];
}

export function* flawsInValues({ format, values }: ValueSet, { type, indom }: Desc): Generator<Flaw> {
  if (values.length === 0 || !TYPE_NAMES[type]) return;
  // Old agents put floats in place, and libpcp still reads them.
  if (type !== ValueType.FLOAT && (format === IN_PLACE) !== type <= ValueType.U32) {
    yield [
      "value-format",
      `a value of type ${typeName(type)} is ${format === IN_PLACE ? "in place" : "in a block"}`,
    ];
  } else if (format !== IN_PLACE) {
    const flawed = values.find((value: InstanceValue): boolean => blockFlaw(value, type) !== undefined);
    if (flawed) yield blockFlaw(flawed, type)!;
  }
  const tiny = values.find(({ value }): boolean => typeof value === "number" && isDenormal(value, type));
  if (tiny && format !== IN_PLACE) {
    yield [
      "value-member",
      `a ${typeName(type)} is ${tiny.value}, which is how the bits of an integer read`,
    ];
  }
  const disguised = values.find(({ value }): boolean =>
    typeof value === "bigint" && roundDoubleIn(value) !== undefined
  );
  if (disguised?.type === type) {
    const seen = `a ${typeName(type)} is ${disguised.value}, which is how the bits of the double ${
      roundDoubleIn(disguised.value as bigint)
    } read`;
    yield ["value-member", seen];
  }
  const seen = new Set<number>();
  const repeated = values.find(({ inst }): boolean => seen.size === seen.add(inst).size);
  if (repeated) yield ["value-duplicate", `instance ${repeated.inst} comes more than once`];
  const numbered = indom === NO_INDOM && values.find(({ inst }): boolean => inst !== NO_INSTANCE);
  if (numbered) {
    yield [
      "value-instance",
      `the metric has no instance domain, and a value has instance ${numbered.inst}`,
    ];
  }
}
