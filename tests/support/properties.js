// What must hold for any input at all. Tests try each briefly, and the fuzz task at length.
import assert from "node:assert/strict";
import fc from "fast-check";
import { decode, encode, formatPdu, formatResult, PduDecoder, PduError } from "../../src/codec/mod.ts";
import { parseNamespace } from "../../src/pmns/load.ts";
import { NamespaceError } from "../../src/pmns/namespace_error.ts";
import { mutatedPdus, mutatedTexts, SAMPLE_PDUS } from "./samples.js";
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
  assert.equal(typeof formatPdu(bytes), "string");
  const dump = unlessRefused(
    PduError,
    () => formatResult(bytes, { metric: () => ({ desc: { type, indom: 1 }, instances: [] }) }),
  );
  assert.equal(dump !== undefined, pdu?.type.endsWith("result") ?? false);
  unlessRefused(PduError, () => new PduDecoder().push(bytes));
  assert.deepEqual(decode(encoded[5]), SAMPLE_PDUS[5]);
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
