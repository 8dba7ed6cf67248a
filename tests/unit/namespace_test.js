import assert from "node:assert/strict";
import { formatPmid } from "../../src/codec/format.ts";
import { makeDynamicRoot, makePmid } from "../../src/codec/identifiers.ts";
import { settingsIn } from "../../src/pmns/config.ts";
import { syntaxProblemIn } from "../../src/pmns/derived/expression.ts";
import { loadNamespace, parseNamespace } from "../../src/pmns/load.ts";
import { scratch } from "../support/scratch.js";

const listing = (namespace) => namespace.leaves().map(({ name, pmid }) => `${name} ${formatPmid(pmid)}`);
const parse = (text, options) => parseNamespace(text, "file", options);
const TREE = parse("root { b a 1:0:1 dyn 7:*:* }\nb { y 1:0:2 x 1:0:1 empty }\nb.empty { }\n");

const LOADED = {
  "blocks in any order": ["a { b 1:2:3 }\nroot { a }", ["a.b 1.2.3"]],
  "a macro as the domain": ["#define D 9\nroot { a D:0:1 }", ["a 9.0.1"]],
  "a macro that is only part of a word": ["#define D 9\nroot { DD 1:0:1 }", ["DD 1.0.1"]],
  "a macro that is not expanded again": ["#define A B\n#define B C\nroot { A 1:0:1 }", ["B 1.0.1"]],
  "#else": ["root {\n#ifdef D\na 1:0:1\n#else\nb 1:0:2\n#endif\n}", ["b 1.0.2"]],
  "#undef": ["#define D\n#undef D\nroot {\n#ifndef D\na 1:0:1\n#endif\n}", ["a 1.0.1"]],
  "a comment over lines": ["root { /* a 1:0:1\n#odd\n*/ b 1:0:2 }", ["b 1.0.2"]],
};
for (const [name, [text, leaves]] of Object.entries(LOADED)) {
  Deno.test(`a namespace with ${name}`, () => assert.deepEqual(listing(parse(text)), leaves));
}

const REFUSED = {
  "root {\n a 1:0:1\n a 1:0:2\n}": /file:3\].*Duplicate name "a"/,
  "root {\n a\n}": /non-terminal node "a"/,
  "root { }\nlost { a 1:0:1 }": /file:2\].*Disconnected subtree \("lost"\)/,
  "a { b 1:0:1 }": /No name space entry for "root"/,
  "root {\n a 511:0:0\n}": /file:2\].*domain field in PMID \(0 to 510\)/,
  "root { a 1:0:1024 }": /item field/,
  "root {\n a 1:0:1": /file:1\].*has no closing }/,
  "root { }\n/* open": /file:2\].*Comment is not terminated/,
  "#ifdef A\nroot { }": /file:1\].*No #endif/,
  "#endif": /No #ifdef or #ifndef matches/,
  '#shell "date"': /runs no commands/,
  '#include "absent"': /Cannot find "absent"/,
};
for (const [text, message] of Object.entries(REFUSED)) {
  Deno.test(`${JSON.stringify(text)} is refused`, () => assert.throws(() => parse(text), message));
}

Deno.test("an error shows its line, and points at the word", () => {
  assert.throws(() => parse("root {\n  a   1:2\n}"), /Expected NAME, PMID or }\n {4}a 1:2\n {6}\^$/);
});

Deno.test("a fragment needs no root, and takes macros from outside", () => {
  const options = { isFragmentAllowed: true, macros: new Map([["D", "4"]]) };
  assert.deepEqual(listing(parse("net.sock { a D:0:0 }", options)), ["net.sock.a 4.0.0"]);
});

Deno.test("an include is found beside its file, and a cycle is named", () => {
  const folder = scratch({ root: '#include "part"\n', part: "root { a 1:0:1 }\n", loop: '#include "loop"\n' });
  assert.deepEqual(listing(loadNamespace(`${folder}/root`)), ["a 1.0.1"]);
  assert.throws(() => loadNamespace(`${folder}/loop`), /#include cycle/);
});

Deno.test("leaves come depth first, and a PMID's names last first", () => {
  assert.deepEqual(TREE.leaves().map(({ name }) => name), ["b.y", "b.x", "a", "dyn"]);
  assert.deepEqual(TREE.namesOf(makePmid(1, 0, 1)), ["a", "b.x"]);
});

Deno.test("any name in a dynamic subtree has its root's PMID, and none below a leaf has one", () => {
  assert.deepEqual(["dyn.a.b", "a.b", "b"].map((name) => TREE.pmidOf(name)), [
    makeDynamicRoot(7),
    undefined,
    undefined,
  ]);
});

Deno.test("an empty branch is still a branch", () => {
  assert.deepEqual([TREE.childrenOf("b"), TREE.isBranch("b.empty")], [["b.y", "b.x", "b.empty"], true]);
});

Deno.test("added names replace those with their PMID, or in their way", () => {
  const added = [{ name: "a.inner", pmid: makePmid(2, 0, 0) }, { name: "c", pmid: makePmid(1, 0, 2) }];
  assert.deepEqual(TREE.with(added).leaves().map(({ name }) => name), ["b.x", "dyn", "a.inner", "c"]);
});

Deno.test("pcp.conf has the values that the shell would give it", () => {
  const text = "# A=0\nA=1 # note\nexport B='x # y'\n C = \"z\"\nnot a setting";
  assert.deepEqual(settingsIn(text), [["A", "1"], ["B", "x # y"], ["C", "z"]]);
});

Deno.test("a derived metric's syntax is checked, and its mistake named", () => {
  for (const sound of ["rate(a.b) / 2", "a > 0 ? b[x] : novalue()", 'rescale(a, "Kbyte")', "matchinst(!/^l/, a)"]) {
    assert.equal(syntaxProblemIn(sound), undefined, sound);
  }
  assert.match(syntaxProblemIn("a +"), /an operand must stand at its end/);
  assert.match(syntaxProblemIn("sum(a + b)"), /"\)" must stand before "\+ b\)"/);
  assert.match(syntaxProblemIn("4294967296"), /too large/);
});
