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
import { BINARY, scratch, start } from "./run.js";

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

/** None of these starts a program, opens a socket, touches a file or waits, whatever is done to it. */
const COMMANDS = [
  "fetch demo.load, 509.0.1 0x7f400002",
  "desc 0.1",
  'store demo.setting "12"',
  'instance 509.0 "1 minute"',
  "profile 509.0 add 5",
  "text indom 509.0",
  "label cluster 509.0",
  'attr "username" "x"',
  "debug appl0,-appl1 2",
  "name 509.0.1",
  "children demo.cpu",
  'expect demo.load["1 minute"] >= 0',
  "expect demo.greeting =~ /^H.*/",
  "expect demo.load count == 3",
  "timeout 2.5",
  "getiname on",
  "status",
];

/** Feeds mutated commands to the real binary, which must give each a record and then still answer. */
export async function assertCommandsSurvive(count, seed) {
  const lines = fc.sample(mutatedTexts(COMMANDS), { numRuns: count, seed }).filter((line) =>
    !/^[ \t]*(#|$)/.test(line)
  );
  const script = ["open demo", ...lines, "profile -1 all", "expect demo.load count == 3", ""].join("\n");
  const { output, signal } = await start([BINARY, "--json"], { cwd: scratch(), isSplit: true }).finish(script);
  const records = output.trimEnd().split("\n");
  assert.equal(signal, null);
  assert.equal(records.length, lines.length + 3, `It stopped at: ${lines[records.length - 1]}`);
  assert.equal(JSON.parse(records.at(-1)).ok, true);
}
