// Reading the files that users keep, and what an output may replace.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { lineOf, parseJson } from "../../src/system/json_places.ts";
import { checkStoredOutput, readStored, writeStored } from "../../src/system/stored_file.ts";
import { decodeTextFile } from "../../src/system/text_file.ts";
import { scratch } from "../support/scratch.js";

const FORMAT = { noun: "baseline", version: 2 };
const stored = (text) => `${scratch({ file: text })}/file`;

const MISTAKES = {
  "a comment": ['{\n// note\n"a": 1}', 2, /where there is "\/\/ note"/],
  "a trailing comma": ['{"a": [1,\n]}', 2, /a value should come/],
  "a missing comma": ['{"a": 1\n"b": 2}', 2, /a comma should come/],
  "single quotes": ["{\n\n'a': 1}", 3, /where there is "'a': 1}"/],
  "a name that comes twice": ['{"a": 1, "b": {"a": 1},\n"a": 2}', 2, /"a" comes twice/],
  "a merge's marker": ['{\n<<<<<<< HEAD\n"a": 1}', 2, /<<<<<<< HEAD/],
  "an early end": ['{"a":\n[1\n\n', 2, /where the file ends/],
  "more after the end": ["{}\n{}", 2, /nothing more/],
  "a bad escape": ['[\n"\\q"]', 2, /valid escapes/],
  "a leading zero": ["[\n01]", 2, /should come/],
  "nothing": ["", 1, /a value should come where the file ends/],
  "endless nesting": ["[".repeat(100_000), 1, /deeper than 64/],
};
for (const [name, [text, line, message]] of Object.entries(MISTAKES)) {
  Deno.test(`JSON with ${name} is refused with its line`, () =>
    assert.throws(() => parseJson(text), { line, message }));
}

Deno.test("a pasted blank between values is a blank, and within a string stays", () => {
  assert.deepEqual(parseJson('{"a":\u00a0"\u00a0"}'), { a: "\u00a0" });
});

Deno.test("a value's line is its own, or that of the nearest one around it", () => {
  const text = '\n{"a": [\n1,\n{"b":\n2}]}';
  assert.deepEqual([["a", 1, "b"], ["a", 1, "c"], ["a", 0], ["z"]].map((path) => lineOf(text, path)), [5, 4, 3, 2]);
});

Deno.test("a stored file reads back, and a wrong field is named with its line", () => {
  const path = stored("");
  writeStored(path, FORMAT, { names: ["a", 5] });
  assert.equal(readStored(path, FORMAT, (root) => root.get("names").items()[0].string()), "a");
  const readAll = (root) => root.get("names").items().map((item) => item.string());
  assert.throws(() => readStored(path, FORMAT, readAll), /line 6: an entry must be a string/);
});

Deno.test("an older version opens, and a newer one or another format says so", () => {
  const read = (format, version) => readStored(stored(JSON.stringify({ format, version })), FORMAT, () => "read");
  assert.equal(read("dbpmda-baseline", 1), "read");
  assert.throws(() => read("dbpmda-baseline", 3), /takes a newer dbpmda/);
  assert.throws(() => read("dbpmda-snapshot", 1), /must be "dbpmda-baseline", and is "dbpmda-snapshot"/);
});

const REPLACED = {
  "an empty file": "",
  "its own kind with sorted keys": '{"findings": [], "format": "dbpmda-baseline"}',
  "its own kind after a bad merge": '{\n"format": "dbpmda-baseline",\n<<<<<<< HEAD',
  "its own kind in UTF-16": Buffer.from('\ufeff{"format": "dbpmda-baseline"}', "utf16le"),
};
for (const [name, old] of Object.entries(REPLACED)) {
  Deno.test(`an output replaces ${name}`, () => {
    const path = stored(old);
    writeStored(path, FORMAT, {});
    assert.deepEqual(JSON.parse(Deno.readTextFileSync(path)), { format: "dbpmda-baseline", version: 2 });
  });
}

const KEPT = {
  "another stored file": '{"format": "dbpmda-snapshot"}',
  "other JSON": '{"name": "dbpmda-baseline"}',
  "a script that mentions the format": '# "format": "dbpmda-baseline"\n',
  "a binary file": Uint8Array.of(0xff, 0xfe, 0, 0, 1),
};
for (const [name, old] of Object.entries(KEPT)) {
  Deno.test(`an output leaves ${name} alone, behind a link too`, () => {
    const path = stored(old);
    const before = Deno.readFileSync(path);
    Deno.symlinkSync(path, `${path}.link`);
    for (const each of [path, `${path}.link`]) assert.throws(() => writeStored(each, FORMAT, {}), /is not a baseline/);
    assert.deepEqual(Deno.readFileSync(path), before);
  });
}

Deno.test("a folder, or a place in none, is refused before the work", () => {
  const folder = scratch();
  assert.throws(() => checkStoredOutput(folder, FORMAT), /Is a directory/);
  assert.throws(() => checkStoredOutput(`${folder}/absent/file`, FORMAT), /No such file or directory/);
});

Deno.test("text reads the same in any encoding and with any line ending", () => {
  const text = "\ufeff\u00e9\r\nb\r";
  const savings = [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()];
  assert.deepEqual(savings.map(decodeTextFile), Array(3).fill("\u00e9\nb\n"));
});
