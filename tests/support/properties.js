// What must hold for any input at all. Tests try each briefly, and the fuzz task at length.
import assert from "node:assert/strict";
import fc from "fast-check";
import {
  decode,
  encode,
  formatPdu,
  formatResult,
  PduDecoder,
  PduError,
  valueAs,
  ValueType,
} from "../../src/codec/mod.ts";
import { bytesToText } from "../../src/codec/text.ts";
import { parseNamespace } from "../../src/pmns/load.ts";
import { NamespaceError } from "../../src/pmns/namespace_error.ts";
import { mutatedPdus, mutatedTexts, oddPdus, SAMPLE_PDUS } from "./samples.js";

const encoded = SAMPLE_PDUS.map(encode);

function unlessRefused(errorClass, action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof errorClass)) throw error;
  }
}

export const pduProperty = fc.property(mutatedPdus(encoded), fc.nat(11), (bytes, type) => {
  const pdu = unlessRefused(PduError, () => decode(bytes));
  if (pdu) assert.deepEqual(decode(encode(pdu)), pdu);
  assert.equal(typeof formatPdu(bytes), "string");
  const dump = unlessRefused(
    PduError,
    () => formatResult(bytes, { metric: () => ({ desc: { type, indom: 1 }, instances: [] }) }),
  );
  assert.equal(dump !== undefined, pdu?.type.endsWith("result") ?? false);
  unlessRefused(PduError, () => new PduDecoder().push(bytes));
  assert.deepEqual(decode(encoded[5]), SAMPLE_PDUS[5]);
});

const NULL_SPELLINGS = [-1, 0xffffffff];
const MAY_BE_NULL = /^(pmids?|indom|ident|inst|instances)$/;

/** What a value may decode as, where that is not itself: docs/library.md lists these. */
function expectedValue({ type, value }, decoded) {
  if (value instanceof Uint8Array) return value;
  if (type === undefined) return Number(value) | 0;
  if (Number(type) === ValueType.FLOAT) return Math.fround(Number(value));
  return typeof decoded === "number" ? Number(value) : value;
}

function assertSameMeaning(given, decoded, key) {
  if (given === undefined || given === null) return;
  if (MAY_BE_NULL.test(key) && NULL_SPELLINGS.includes(given) && NULL_SPELLINGS.includes(decoded)) return;
  if (given instanceof Uint8Array && typeof decoded === "string") return assert.equal(decoded, bytesToText(given), key);
  if (Array.isArray(given) || ArrayBuffer.isView(given)) {
    assert.equal(decoded?.length ?? 0, given.length, key);
    return given.forEach((item, index) => assertSameMeaning(item, decoded[index], key));
  }
  if (typeof given !== "object") {
    assert.equal(typeof decoded === "string", typeof given === "string", key);
    // Loosely, since a bigint and a number may mean the same.
    return assert.ok(given == decoded || Object.is(given, decoded), `${key}: ${given} decodes as ${decoded}`);
  }
  const expected = { ...given };
  const found = { extraUnit: 0, extraScale: 0, ...decoded };
  if (key === "values" || key === "parameters") {
    found.type ??= given.type;
    found.value = valueAs(Number(given.type ?? ValueType.I32), decoded);
    expected.value = expectedValue(given, found.value);
  }
  if (given.missed !== undefined) expected.flags = (Number(given.flags) | 0x80000000) >>> 0;
  if (key === "sets" && decoded.values?.length === 0) delete expected.format;
  for (const [field, value] of Object.entries(expected)) assertSameMeaning(value, found[field], field);
}

export const encodeProperty = fc.property(oddPdus(), (pdu) => {
  let bytes;
  try {
    bytes = encode(pdu);
  } catch (error) {
    assert.ok(error instanceof TypeError || error instanceof RangeError, error);
    return assert.match(error.message, /^Cannot encode.*: "[\w.[\]]+" /);
  }
  assertSameMeaning(pdu, decode(bytes), "");
});

const NAMESPACE =
  `#define D 12\n#ifdef D\nroot { a b D:1:2 }\n#else\nroot { }\n#endif\n/* note */\na {\n  c D:0:1\n  d D:*:*\n  e\n}\na.e { f 12:0:1 }\n#undef D\n`;

export const namespaceProperty = fc.property(
  mutatedTexts([NAMESPACE], ["\n", "\n#include ", "\n#define a "]),
  (text) => {
    const namespace = unlessRefused(NamespaceError, () => parseNamespace(text, "/nonexistent/root"));
    for (const { name, pmid } of namespace?.leaves() ?? []) {
      assert.equal(namespace.pmidOf(name), pmid);
      assert.ok(namespace.namesOf(pmid).includes(name));
    }
  },
);
