// The names of derived metrics, which no agent serves but the C tool resolves.
import assert from "node:assert/strict";
import { syntaxProblemIn } from "../../../src/pmns/derived/expression.ts";
import { assertSameAsC } from "../../support/compare.js";
import { dbpmda, REFERENCE, SIMPLE, TRANSPORTS } from "../../support/run.js";

const FILES = {
  "first.conf": [
    "# my.comment = 1",
    "my.sum = simple.numfetch + simple.color",
    "my.sum(oneline) = it's a sum",
    "my.sum(helptext) = '\\",
    "An escaped \\' does not end it, and this is no definition:",
    "my.text = 1",
    "at all.'",
    "simple.color = 2",
    "simple.time = 3",
    "",
  ].join("\n"),
  "folder/a.conf": "my.a = 1\n",
  "folder/b": "my.b = 1\n",
  "folder/inner/c": "my.c = 1\n",
};
const WITH_FILES = { files: FILES, env: { PCP_DERIVED_CONFIG: "first.conf::absent:folder/b:folder/inner" } };
const pmidsIn = (output) => [...output.matchAll(/^PMID: (\S+)|^Error: Unknown metric name/gm)].map(([, pmid]) => pmid);

for (const transport of TRANSPORTS) {
  Deno.test(`${transport}: derived names are sent as the C tool sends them`, async () => {
    const names = [
      "event.missed",
      "my.sum",
      "my.text",
      "my.comment",
      "my",
      "my.a",
      "my.c",
      "simple.color",
      "simple.time",
    ];
    const commands = [SIMPLE[transport], ...names.map((name) => `desc ${name}`), "fetch my.b 511.0.7", "desc 511.0.99"];
    assert.match(await assertSameAsC(commands, WITH_FILES), /PMID: 511\.0\.3\n[^]*511\.0\.7 \(my\.c\)/);
  });
}

Deno.test("a folder's files are numbered in the C tool's order", async () => {
  const options = { env: { PCP_DERIVED_CONFIG: "folder" } };
  const commands = [SIMPLE.pipe, "desc my.a", "desc my.b", "desc my.c"];
  const { output, cwd } = await dbpmda(commands, { ...options, files: FILES });
  assert.deepEqual(pmidsIn(output).sort(), ["511.0.3", "511.0.4", "511.0.5"]);
  assert.equal(output, (await dbpmda(commands, { ...options, cwd, program: REFERENCE })).output);
});

Deno.test("PCP's own definitions are the default, and an empty setting means none", async () => {
  const commands = [SIMPLE.pipe, "desc kernel.cpu.util.idle", "desc disk.dev.await", "desc proc.hog.cpu"];
  assert.match(await assertSameAsC(commands), /(PMID: 511\.0\.\d+\n[^]*){3}/);
  assert.match(await assertSameAsC(commands, { env: { PCP_DERIVED_CONFIG: "" } }), /Unknown metric name/);
});

Deno.test("after item 1023 comes the next cluster's item 1", async () => {
  const files = { many: Array.from({ length: 1030 }, (_, index) => `my.m${index} = 1\n`).join("") };
  const commands = [SIMPLE.pipe, "desc my.m1020", "desc my.m1021"];
  const { output } = await dbpmda(commands, { files, env: { PCP_DERIVED_CONFIG: "many" } });
  assert.deepEqual(pmidsIn(output), ["511.0.1023", "511.1.1"]);
});

Deno.test("a definition that the C tool refuses takes no number, and using it says why", async () => {
  const expressions = [
    "1 +",
    "-a.b * (2.5 - .5) / c[one \\] two]",
    "a b",
    "!defined(a) || rate(a) >= 1 && c != d ? 1 : 2",
    "a ? b",
    "sum(a + b)",
    'rescale(delta(a), "Mbyte / sec")',
    'matchinst(!/^a\\/b/, a) + mkconst(1, type=u64, units="byte")',
    "(a",
    "4294967296",
    "a & b",
    "unknown(a)",
    "",
    "instant(a)",
  ];
  const files = { all: expressions.map((expression, index) => `my.m${index} = ${expression}\n`).join("") };
  const commands = [SIMPLE.pipe, ...expressions.map((_, index) => `desc my.m${index}`)];
  const options = { files, env: { PCP_DERIVED_CONFIG: "all" } };
  const { output } = await dbpmda(commands, options);
  assert.deepEqual(pmidsIn(output), pmidsIn((await dbpmda(commands, { ...options, program: REFERENCE })).output));
  assert.equal(pmidsIn(output).filter(Boolean).length, 5);
  assert.match(output, /all:1: the derived metric my\.m0 is left out: an operand must stand at its end/);
});

Deno.test("PCP 7 continues a line after a backslash, and takes the rate of an expression", async () => {
  const files = { new: "my.a = rate(a + \\\n  b)\nmy.b = 1\n" };
  const { output } = await dbpmda([SIMPLE.pipe, "desc my.a", "desc my.b"], {
    files,
    env: { PCP_DERIVED_CONFIG: "new" },
  });
  assert.deepEqual(pmidsIn(output), ["511.0.3", "511.0.4"]);
});

Deno.test("PCP 7's novalue is a branch of a choice, and nothing else", () => {
  assert.equal(syntaxProblemIn("defined(a) ? novalue() : novalue(meta=a, indom=60.1)"), undefined);
  assert.match(syntaxProblemIn("1 + novalue()"), /an operator must stand before/);
  assert.match(syntaxProblemIn("(".repeat(100_000)), /deeper than the limit/);
});
