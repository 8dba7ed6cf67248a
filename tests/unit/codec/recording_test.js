import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decode, readRecording } from "../../../src/codec/mod.ts";
import { RECORDING_VERSION } from "../../../src/codec/recording.ts";

const kept = (version) => Deno.readTextFileSync(new URL(`../../fixtures/version-${version}.rec`, import.meta.url));
const read = (text) => readRecording(Buffer.from(text));
const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const TEXT = kept(RECORDING_VERSION);

Deno.test("a recording of version 1 opens whole", () => {
  const { agents: [{ exchanges, ...agent }], names, isCutShort } = read(kept(1));
  assert.deepEqual(agent, { name: "./pmdasimple", dsoInterface: undefined, version: 2, domain: 253 });
  assert.deepEqual([[...names], isCutShort, exchanges.length], [[["simple.color", 1061158913]], false, 7]);
  assert.deepEqual(Object.keys(exchanges[2]), ["at", "seconds", "request", "reply"]);
  assert.equal(decode(exchanges[5].reply).sets[0].values[1].value, 102);
});

Deno.test("version 2 adds flags, clients, logs and the post-mortem", () => {
  const [{ flags, exchanges, postMortem }] = read(kept(2)).agents;
  assert.equal(flags, 64);
  assert.deepEqual(exchanges.map(({ client }) => client ?? 0), [0, 0, 0, 0, 3, 0]);
  assert.deepEqual(exchanges.flatMap(({ log }) => log ?? []), ["simple: first fetch", "simple: second fetch"]);
  assert.deepEqual(postMortem, JSON.parse(kept(2).trimEnd().split("\n").at(-1)).postMortem);
});

Deno.test("a recording reads the same however it was saved", () => {
  const clean = read(TEXT);
  for (const start of ["", "\n", " \t\n\n", "\ufeff", "\ufeff\n", "\ufeff\ufeff"]) {
    for (const ending of ["\n", "\r\n", "\r", "\r\r\n", " \n\n"]) {
      const text = (start + TEXT).replaceAll("\n", ending);
      for (const bytes of [Buffer.from(text), Buffer.from(text.trimEnd()), utf16(text), utf16(text).swap16()]) {
        assert.deepEqual(readRecording(bytes), clean, JSON.stringify({ start, ending }));
      }
    }
  }
});

Deno.test("lines and their numbers survive the pieces in which a long recording is read", () => {
  const [header, open] = TEXT.split("\n");
  const name = "é".repeat(1 << 20);
  assert.equal(read(`${header}\n${JSON.stringify({ open: { name } })}`).agents[0].name, name);
  assert.throws(() => read(`${header.padEnd((1 << 20) - 1)}\r\noops\r\n${open}`), /line 2 is damaged/);
});

Deno.test("what is wrong with a recording is named", () => {
  for (const text of [TEXT, `\ufeff${TEXT}`]) {
    for (const bytes of [utf32(text), utf32(text).swap32()]) assert.throws(() => readRecording(bytes), /UTF-32/);
  }
  assert.throws(() => read("\n"), /empty/);
  assert.throws(() => read(TEXT.replace('"version":2', '"version":3')), /version 3, and .* versions 1 to 2/);
  assert.throws(() => read(TEXT.replace('"client":3', '"client":"x"')), /line 8 is damaged: "client"/);
  assert.throws(() => read(TEXT.replace('"log":[', '"log":[1,')), /line 6 is damaged: "log"/);
  assert.throws(() => read(TEXT.replace('"reply":"', '"reply":"!')), /line 4 is damaged: "reply" is not base64/);
  assert.throws(() => read(TEXT.replace('{"open"', '{"other"')), /line 4 is damaged: no agent/);
});
