// The values of one metric, against its descriptor and its instance domain.
import { isNumericType, NO_INDOM, NO_INSTANCE, TYPE_NAMES, typeName, ValueType } from "../../codec/constants.ts";
import type { Desc, InstanceValue, ValueSet } from "../../codec/pdu.ts";
import { IN_PLACE } from "../../codec/values.ts";
import { defineRules, type Flaw } from "../../findings/rule.ts";

export const VALUE_RULES = defineRules({
  "value-format": {
    severity: "error",
    requires: "32-bit integers must be in place, and wider values in blocks",
    source: "pmFetch(3), pmExtractValue(3)",
    fix: "Build values with pmdaFetch or __pmStuffValue, from the descriptor's type.",
  },
  "value-type": {
    severity: "error",
    requires: "A value must have the type of its descriptor",
    source: "pmFetch(3), pmExtractValue(3)",
    fix: "Take the type from the descriptor that the agent gives out.",
  },
  "value-length": {
    severity: "error",
    requires: "A value's length must suit its type",
    source: "pmFetch(3), pmExtractValue(3)",
    fix: "vlen counts the 4-byte header, and a string's terminating NUL.",
  },
  "value-member": {
    severity: "error",
    requires: "A fetch callback must fill the member of pmAtomValue that the descriptor's type names",
    source: "pmdaFetch(3). A wider integer happens to work on a little-endian machine, so that is a warning",
    fix: "Use l, ul, ll, ull, f, d or cp to suit the type, or change the type.",
  },
  "value-instance": {
    severity: "error",
    requires: "A value must belong to an instance of the metric's domain",
    source: "pmFetch(3), pmdaFetch(3)",
    fix:
      "Refresh the instance domain and the values from the same source. Without a domain, the instance is PM_IN_NULL.",
  },
  "value-duplicate": {
    severity: "error",
    requires: "A result must have at most one value for each instance",
    source: "pmFetch(3)",
    fix: "Make the instance identifiers unique, and walk them once.",
  },
});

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
    return [VALUE_RULES["value-type"], `the descriptor says ${typeName(type)} and the value is ${typeName(ownType)}`];
  }
  // The codec leaves as bytes what it cannot read as its type.
  if (!(value instanceof Uint8Array) || !(isNumericType(type) || type === ValueType.STRING)) return undefined;
  const lack = type === ValueType.STRING ? " and no terminating NUL" : "";
  return [VALUE_RULES["value-length"], `a ${typeName(type)} has ${value.length} bytes${lack}`];
}

export function* flawsInValues({ format, values }: ValueSet, { type, indom }: Desc): Generator<Flaw> {
  if (values.length === 0 || !TYPE_NAMES[type]) return;
  // Old agents put floats in place, and libpcp still reads them.
  if (type !== ValueType.FLOAT && (format === IN_PLACE) !== type <= ValueType.U32) {
    yield [
      VALUE_RULES["value-format"],
      `a value of type ${typeName(type)} is ${format === IN_PLACE ? "in place" : "in a block"}`,
    ];
  } else if (format !== IN_PLACE) {
    const flawed = values.find((value: InstanceValue): boolean => blockFlaw(value, type) !== undefined);
    if (flawed) yield blockFlaw(flawed, type)!;
  }
  const tiny = values.find(({ value }): boolean => typeof value === "number" && isDenormal(value, type));
  if (tiny && format !== IN_PLACE) {
    yield [
      VALUE_RULES["value-member"],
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
    yield [VALUE_RULES["value-member"], seen];
  }
  const seen = new Set<number>();
  const repeated = values.find(({ inst }): boolean => seen.size === seen.add(inst).size);
  if (repeated) yield [VALUE_RULES["value-duplicate"], `instance ${repeated.inst} comes more than once`];
  const numbered = indom === NO_INDOM && values.find(({ inst }): boolean => inst !== NO_INSTANCE);
  if (numbered) {
    yield [
      VALUE_RULES["value-instance"],
      `the metric has no instance domain, and a value has instance ${numbered.inst}`,
    ];
  }
}
