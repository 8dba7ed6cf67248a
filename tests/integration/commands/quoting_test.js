// The scanner and its inverse.
import assert from "node:assert/strict";
import fc from "fast-check";
import { bytesToText } from "../../../src/codec/text.ts";
import { Arguments } from "../../../src/language/arguments.ts";
import { commandWord, quoteName, quoteProgram, quoteText } from "../../../src/language/quoting.ts";
import { dbpmda, records } from "../../support/run.js";

const awkward = fc.constantFrom(
  ..."\"'\\$# \t\n\r\0,[]ax0\u00a0\ufeff\u2028\u202e\u{e0001}é😀",
  "$'",
  "\\x41",
  "indom",
);
const texts = fc.oneof(
  fc.string({ unit: awkward }),
  fc.string({ unit: "binary" }),
  fc.uint8Array().map((bytes) => bytesToText(bytes)),
);

function assertReadsBack(spell, read) {
  const property = fc.property(texts, texts, (first, second) => {
    const line = `${spell(first)} ${spell(second)}`;
    assert.doesNotMatch(line, /[\p{C}\p{Zl}\p{Zp}]/u);
    const args = new Arguments(line);
    assert.deepEqual([read(args), read(args)], [first, second]);
    args.end();
  });
  fc.assert(property, { numRuns: 1000 });
}

function readProgram(line) {
  const args = new Arguments(line);
  const hasEscapes = args.isAtEscapedString();
  return [args.rawWord(), ...args.programArguments(hasEscapes)];
}

Deno.test("any text reads back as a string, a word and a name", () => {
  assertReadsBack(quoteText, (args) => args.require("string"));
  assertReadsBack(quoteText, (args) => args.rawWord());
  assertReadsBack(commandWord, (args) => args.rawWord());
  assertReadsBack(quoteName, (args) => args.keyword("indom") ? undefined : args.takeName());
});

Deno.test("any program and arguments read back", () => {
  const property = fc.property(fc.array(texts, { minLength: 1 }), (command) => {
    assert.deepEqual(readProgram(quoteProgram(command)), command);
  });
  fc.assert(property, { numRuns: 1000 });
});

Deno.test("backslashes and dollars keep their old meanings", () => {
  assert.equal(new Arguments(String.raw`"a\n\"`).require("string"), String.raw`a\n` + "\\");
  assert.deepEqual(readProgram(String.raw`sh $'a\n' b`), ["sh", String.raw`$a\n`, "b"]);
  assert.equal(new Arguments(String.raw`$'caf\xc3\xa9'`).require("string"), "café");
  assert.throws(() => new Arguments(String.raw`$'\q'`).require("string"), /Unknown escape \\q/);
});

Deno.test("commands take the escaped form", async () => {
  const load = String.raw`$'demo.lo\x61d'`;
  const commands = [
    ...["fetch", "desc", "text", "pmid", "traverse", "label item", "check"].map((command) => `${command} ${load}`),
    String.raw`expect ${load}[$'1\x20minute'] >= $'0'`,
    String.raw`instance 509.0 $'5\x20minute'`,
    "children $'demo'",
  ];
  const all = await records(["open demo", ...commands]);
  assert.deepEqual(all.map(({ error }) => error), new Array(commands.length + 1).fill(undefined));
});

Deno.test("a no-break space or a byte-order mark is a blank, and other characters are named", async () => {
  const clean = ["open demo", "desc demo.load", 'expect demo.load[ "1 minute" ] >= 0', "", "# note"];
  for (const blank of ["\u00a0", "\ufeff", "\u202f"]) {
    const pasted = clean.map((line) => blank + line.replace(/ (?!minute)/g, blank) + blank);
    assert.deepEqual((await records(pasted)).map(({ ok }) => ok), [true, true, true]);
    assert.deepEqual(readProgram(`a${blank}b${blank}"c${blank}"`), ["a", "b", `c${blank}`]);
  }
  const { output } = await dbpmda(["store 1.2.3 \u201c1\u201d", "source \u2003x", "desc\u200b 1", "desc \u{1f600}"]);
  assert.deepEqual(output.match(/(?<=Illegal character ).*/g), [
    "U+201C (left double quotation mark)",
    "U+2003 (em space)",
    "U+200B (zero width space)",
    "U+1F600",
  ]);
});

Deno.test("a lookalike in the name of a file that is not found is named", async () => {
  const run = await records(["open agent simple\u200b", "source \u201cscript\u201d", "source caf\u00e9"]);
  assert.deepEqual(run.map(({ warnings }) => warnings), [
    ["The line holds the character U+200B (zero width space)"],
    ["The line holds the character U+201C (left double quotation mark)"],
    undefined,
  ]);
});

Deno.test("a script in UTF-32 fails the run, with or without a byte-order mark", async () => {
  for (const text of ["\ufeffopen demo\n", "open demo\n"]) {
    const script = new Uint8Array(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
    const { status, output } = await dbpmda([], { files: { script }, flags: ["script"] });
    assert.deepEqual([status, output], [1, "Error: cannot read script: the text is in UTF-32; save it as UTF-8\n"]);
  }
});
