import assert from "node:assert/strict";
import { formatValues } from "../../../src/codec/format.ts";
import {
  clusterOf,
  domainOf,
  isDerived,
  isDynamicRoot,
  isWithin,
  makeDerivedPmid,
  makeDynamicRoot,
  makeIndom,
  owningDomain,
} from "../../../src/codec/identifiers.ts";
import {
  decode,
  encode,
  ExtraScale,
  ExtraUnit,
  formatDesc,
  formatError,
  formatIndom,
  formatPdu,
  formatPmid,
  formatUnits,
  makePmid,
  NO_INDOM,
  ValueType,
} from "../../../src/codec/mod.ts";

const range = (length) => Array.from({ length }, (_, index) => index);

Deno.test("a string ends at its first NUL, or with its block", () => {
  const type = ValueType.STRING;
  const texts = range(20).map((length) => "x".repeat(length));
  const values = texts.flatMap((text) => [text, `${text}\0more`])
    .map((text) => ({ inst: 0, type, value: new TextEncoder().encode(text) }));
  assert.deepEqual(formatValues(values, type), texts.flatMap((text) => [`"${text}"`, `"${text}"`]));
});

Deno.test("extra units have the texts of PCP 7", () => {
  const none = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
  const texts = {
    "temperature (C)": { extraUnit: ExtraUnit.TEMPERATURE, extraScale: ExtraScale.CELSIUS },
    "voltage (mV)": { extraUnit: ExtraUnit.VOLTAGE, extraScale: ExtraScale.MILLIVOLT },
    "current (uA) / sec": { extraUnit: 3, extraScale: 3, dimTime: -1, scaleTime: 3 },
    "power (kW) hour": { extraUnit: 4, extraScale: 1, dimTime: 1, scaleTime: 5 },
    "byte / temperature (K)": { extraUnit: -1, extraScale: 3, dimSpace: 1 },
    "/ power (uW) count": { extraUnit: -4, extraScale: 4, dimCount: -1 },
    "power (scale-7)": { extraUnit: 4, extraScale: 7 },
    "extra-9": { extraUnit: 9, extraScale: 1 },
    "none": { extraUnit: 0, extraScale: 2 },
  };
  for (const [text, fields] of Object.entries(texts)) {
    const desc = { pmid: 1, type: 0, indom: 2, semantics: 3, units: { ...none, ...fields } };
    const bytes = encode({ type: "desc", desc });
    assert.equal(bytes.at(-1), (fields.extraUnit & 31) << 3 | fields.extraScale);
    assert.deepEqual(decode(bytes).desc, desc);
    assert.equal(formatUnits(desc.units), text);
    assert.ok(formatDesc(desc).endsWith(`Units: ${text}\n`));
    assert.ok(formatPdu(bytes).endsWith(`units: ${text}\n`));
  }
});

Deno.test("identifiers pack and print at the ends of their ranges", () => {
  assert.deepEqual([makePmid(0, 0, 0), makePmid(510, 4095, 1023)].map(formatPmid), ["0.0.0", "510.4095.1023"]);
  assert.deepEqual([makeIndom(60, 4194303), NO_INDOM].map(formatIndom), ["60.4194303", "PM_INDOM_NULL"]);
  assert.deepEqual([domainOf(makePmid(60, 7, 3)), clusterOf(makePmid(60, 7, 3))], [60, 7]);
});

Deno.test("a field of an identifier that is out of range is refused by name", () => {
  assert.throws(() => makePmid(512, 0, 0), /Domain 512/);
  assert.throws(() => makePmid(1, 4096, 0), /Cluster 4096/);
  assert.throws(() => makePmid(1, 0, 1024), /Item 1024/);
  assert.throws(() => makeIndom(1, 4194304), /Serial 4194304/);
});

Deno.test("a dynamic root belongs to the domain that it names, and no derived metric looks like one", () => {
  const root = makeDynamicRoot(70);
  assert.deepEqual([isDynamicRoot(root), isDerived(root), owningDomain(root)], [true, false, 70]);
  const derived = range(3000).map(makeDerivedPmid);
  assert.deepEqual([derived.some(isDynamicRoot), derived.every(isDerived), new Set(derived).size], [false, true, 3000]);
});

Deno.test("a subtree ends at a dot", () => {
  const names = ["disk", "disk.all", "diskless", "dis"];
  assert.deepEqual(names.filter((name) => isWithin(name, "disk")), ["disk", "disk.all"]);
  assert.deepEqual(names.filter((name) => isWithin(name, "")), names);
});

Deno.test("an error code is PCP's or the C library's", () => {
  assert.deepEqual([-12357, -2].map(formatError), ["Unknown metric name", "No such file or directory"]);
});
