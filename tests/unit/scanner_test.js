// Reading a command line, and spelling text so that it reads back.
import assert from "node:assert/strict";
import fc from "fast-check";
import { bytesToText } from "../../src/codec/text.ts";
import { Arguments, ParseError } from "../../src/language/arguments.ts";
import { globPattern } from "../../src/language/glob.ts";
import { clusterOperand, indomOperand, nameList, numericPmid } from "../../src/language/operands.ts";
import { commandWord, quoteName, quoteProgram, quoteText } from "../../src/language/quoting.ts";
import { didYouMean } from "../../src/language/spelling.ts";

function tokensOf(line) {
  const args = new Arguments(line);
  const tokens = [];
  while (!args.atEnd()) tokens.push(`${args.peek().kind} ${args.take(args.peek().kind)}`);
  return tokens;
}

const TOKENS = {
  "disk.dev/a:b-c": ["word disk.dev/a:b-c"],
  "60.0.1 60.0 60": ["triple 60.0.1", "pair 60.0", "number 60"],
  "0xFf -1 -appl0": ["number 0xFf", "negative -1", "minus-word -appl0"],
  "a,b": ["word a", "sign ,", "word b"],
  [`"it's" 'say "x"'`]: ["string it's", 'string say "x"'],
  'a "#" # note': ["word a", "string #"],
  "$'\\t\\x41\\u00e9'": ["string \tA\u00e9"],
  "a\u00a0b\tc": ["word a", "word b", "word c"],
};
for (const [line, tokens] of Object.entries(TOKENS)) {
  Deno.test(`the tokens of ${JSON.stringify(line)}`, () => assert.deepEqual(tokensOf(line), tokens));
}

const MISTAKES = {
  'a "open': [/Expected "/, 7],
  "a @": [/^Illegal character$/, 3],
  "a \u201cb": [/U\+201C/, 3],
  "$'\\q'": [/Unknown escape \\q/, 5],
};
for (const [line, [message, mark]] of Object.entries(MISTAKES)) {
  Deno.test(`${JSON.stringify(line)} is refused at its place`, () => {
    assert.throws(() => tokensOf(line), ParseError);
    assert.throws(() => tokensOf(line), { message, mark });
  });
}

Deno.test("a keyword is a whole word in any letter case", () => {
  assert.deepEqual(["ALL", "allow", "all.x"].map((line) => new Arguments(line).keyword("all")), [
    "all",
    undefined,
    undefined,
  ]);
});

Deno.test("a program's arguments are grouped by quotes, and # is one", () => {
  assert.deepEqual(new Arguments(`-l "a b"c '' #x`).programArguments(false), ["-l", "a bc", "", "#x"]);
});

Deno.test("a line is echoed once, in the pieces that have been read", () => {
  const pieces = [];
  const args = new Arguments("fetch a b", (text) => pieces.push(text));
  args.take("word");
  args.take("word");
  args.echoSoFar();
  args.take("word");
  args.end();
  assert.deepEqual(pieces, ["fetch a ", "b\n"]);
});

Deno.test("each spelling of an identifier gives its bits", () => {
  const read = (operand, ...lines) => lines.map((line) => operand(new Arguments(line)));
  assert.deepEqual(read(numericPmid, "1.2.3", "2.3", "0x400803"), [0x400803, 0x803, 0x400803]);
  assert.deepEqual(read(indomOperand, "1.5", "-1", "4194309"), [0x400005, 0xffffffff, 0x400005]);
  assert.deepEqual(read(clusterOperand, "1.2"), [0x400800]);
});

Deno.test("an identifier that is out of range is refused, and not wrapped", () => {
  assert.throws(() => numericPmid(new Arguments("1.2.1024")), /Item 1024 is out of range/);
  assert.throws(() => indomOperand(new Arguments("4294967296")), /out of range \(0 to 4294967295\)/);
});

Deno.test("a list of names may have commas, quotes and options among it", () => {
  const args = new Arguments('a, "b c" --deep d');
  assert.deepEqual(nameList(args, () => args.option("deep")), ["a", "b c", "d"]);
});

const anyText = fc.oneof(
  fc.uint8Array().map((bytes) => bytesToText(bytes)),
  fc.string({ unit: fc.constantFrom(..."a \"'#$\\\n\u00a0\u202e\u{1f600}") }),
);
const SPELLINGS = {
  quoteText: [quoteText, (args) => args.require("string")],
  commandWord: [commandWord, (args) => args.rawWord()],
  quoteName: [quoteName, (args) => args.takeName()],
};
for (const [name, [spell, read]] of Object.entries(SPELLINGS)) {
  Deno.test(`any text reads back from ${name}, which is one printable line`, () => {
    const property = fc.property(anyText, (text) => {
      const args = new Arguments(spell(text));
      assert.deepEqual([read(args), args.atEnd()], [text, true]);
      assert.doesNotMatch(args.line, /\p{C}/u);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
}

Deno.test("any arguments read back from quoteProgram", () => {
  const property = fc.property(fc.array(anyText), (words) => {
    const args = new Arguments(quoteProgram(["/bin/agent", ...words]));
    const hasEscapes = args.isAtEscapedString();
    assert.deepEqual([args.rawWord(), ...args.programArguments(hasEscapes)], ["/bin/agent", ...words]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

const NAMES = ["disk.all.read", "disk.dev.read", "disk.dev.write", "diskless", "mem.free"];
const GLOBS = { "disk": [0, 1, 2], "*.read": [0, 1], "disk.d?v": [1, 2], "disk.[!a]*": [1, 2], "*s*e": [2], "m+m": [] };
for (const [glob, matches] of Object.entries(GLOBS)) {
  Deno.test(`the glob ${glob}`, () => {
    assert.deepEqual(NAMES.filter((name) => globPattern(glob).test(name)), matches.map((index) => NAMES[index]));
  });
}

Deno.test("a suggestion is a near miss or a last part, and never a guess", () => {
  const suggestions = ["mem.fere", "write", "network", "x"].map((word) => didYouMean(word, [...NAMES, "y"]));
  assert.deepEqual(suggestions, [["Did you mean mem.free?"], ["Did you mean disk.dev.write?"], [], []]);
});
