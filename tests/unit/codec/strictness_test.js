// The codec accepts what has one meaning, and names the field of anything else.
import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { formatAnyValue } from "../../../src/codec/format.ts";
import {
  decode,
  encode,
  formatPmid,
  formatUnits,
  formatValue,
  makePmid,
  NO_INDOM,
  PduDecoder,
  readRecording,
  ValueType,
} from "../../../src/codec/mod.ts";
import { encodeProperty } from "../../support/properties.js";

const { I32, U32, I64, U64, FLOAT, DOUBLE, STRING, EVENT } = ValueType;
const UNITS = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
const EVENT_RECORD = { seconds: 1, nanoseconds: 0, flags: 1, parameters: [] };

const setOf = (set) => ({ type: "result", seconds: 0, microseconds: 0, sets: [{ pmid: 1, ...set }] });
const resultOf = (type, value) => setOf({ values: [{ inst: 0, type, value }] });
const descOf = (units) => ({ type: "desc", desc: { pmid: 1, type: 0, indom: 0, semantics: 1, units } });

function assertRefused(action, errorClass, field) {
  assert.throws(action, (error) => error instanceof errorClass && error.message.includes(`"${field}" `), field);
}

Deno.test("whatever encode accepts decodes to the same value", () => {
  fc.assert(encodeProperty, { seed: 15, numRuns: 10_000 });
});

Deno.test("a value must fit its type", () => {
  const field = "sets[0].values[0].value";
  const outOfRange = [[U64, -1n], [U64, 2n ** 64n], [I64, 2n ** 63n], [U32, -1], [I32, 2 ** 31], [I32, 0.5]];
  for (const [type, value] of [...outOfRange, [I64, NaN], [FLOAT, 1e39], [STRING, "\ud800"]]) {
    assertRefused(() => encode(resultOf(type, value)), RangeError, field);
  }
  for (const [type, value] of [[U32, "1"], [DOUBLE, null], [STRING, 1], [EVENT, "x"], [I32, undefined]]) {
    assertRefused(() => encode(resultOf(type, value)), TypeError, field);
  }
});

Deno.test("a field must fit its bits, and agree with the others", () => {
  const refusals = {
    "desc.units.dimSpace": descOf({ ...UNITS, dimSpace: 9 }),
    "desc.units.scaleTime": descOf({ ...UNITS, scaleTime: -1 }),
    "desc.units.extraUnit": descOf({ ...UNITS, extraUnit: 16 }),
    "credentials[0].flags": { type: "creds", credentials: [{ type: 1, version: 2, flags: 0x10000 }] },
    "code": { type: "error", code: 2 ** 31 },
    "pmids[1]": { type: "fetch", context: 0, pmids: [1, -2] },
    "statuses": { type: "names", names: ["a", "b"], statuses: [0] },
    "sets[0].values": setOf({ error: -1, values: [{ inst: 0, value: 1 }] }),
    "sets[0].values[1].type": setOf({ values: [{ inst: 0, value: 1 }, { inst: 1, type: FLOAT, value: 1 }] }),
    "sets[0].values[0].value[0].nanoseconds": resultOf(EVENT, [{ ...EVENT_RECORD, nanoseconds: 1 }]),
  };
  for (const [field, pdu] of Object.entries(refusals)) assertRefused(() => encode(pdu), RangeError, field);
});

Deno.test("a misspelt extra unit is refused, and a field of the caller's own is not", () => {
  for (const field of ["extraunit", "extra_unit", "extraUnits", "ExtraScale"]) {
    assertRefused(() => encode(descOf({ ...UNITS, [field]: 1 })), TypeError, `desc.units.${field}`);
  }
  assert.deepEqual(encode(descOf({ ...UNITS, note: "mine" })), encode(descOf(UNITS)));
});

Deno.test("each spelling that has one meaning gives the same bytes", () => {
  const request = { type: "instance-request", name: "" };
  const pairs = [
    [resultOf(U64, 5), resultOf(U64, 5n)],
    [resultOf(U32, 5n), resultOf(U32, 5)],
    [resultOf(undefined, 0xffffffff), resultOf(I32, -1)],
    [{ ...request, indom: -1, inst: 0xffffffff }, { ...request, indom: NO_INDOM, inst: -1 }],
    [{ type: "fetch", context: 0, pmids: Uint32Array.of(7) }, { type: "fetch", context: 0, pmids: [7] }],
  ];
  for (const [spelled, usual] of pairs) assert.deepEqual(encode(spelled), encode(usual));
});

Deno.test("bytes are taken in any form, and nothing else is", () => {
  const pdu = { type: "error", from: 0, code: -5 };
  const bytes = encode(pdu);
  const shared = new SharedArrayBuffer(bytes.length);
  new Uint8Array(shared).set(bytes);
  const inner = new DataView(Uint8Array.of(9, ...bytes, 9).buffer, 1, bytes.length);
  const foreign = runInNewContext("Uint8Array.from(bytes)", { bytes });
  for (const source of [bytes.buffer, shared, inner, foreign, [...bytes]]) {
    assert.deepEqual([decode(source), ...new PduDecoder().push(source)], [pdu, pdu]);
  }
  for (const source of ["text", undefined, 16, {}, new Uint32Array(4), new Blob([bytes])]) {
    assertRefused(() => new PduDecoder().push(source), TypeError, "chunk");
    assertRefused(() => decode(source), TypeError, "bytes");
    assertRefused(() => readRecording(source), TypeError, "bytes");
  }
  assertRefused(() => decode([0, 256]), RangeError, "bytes[1]");
});

Deno.test("the formatters refuse what they would have to change", () => {
  assertRefused(() => formatUnits({ ...UNITS, dimSpace: 9 }), RangeError, "units.dimSpace");
  assertRefused(() => formatValue(-1n, U64), RangeError, "value");
  assertRefused(() => formatPmid("60.0.0"), TypeError, "pmid");
  assert.throws(() => makePmid("1", 0, 0), TypeError);
});

Deno.test("an agent's value that does not suit its descriptor still shows", () => {
  const shown = [formatAnyValue(-5, U64), formatAnyValue("x", U32), formatAnyValue(0.5, STRING)];
  assert.deepEqual(shown, ["-5", '"x"', "0.5"]);
});
