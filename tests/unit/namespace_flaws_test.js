import assert from "node:assert/strict";
import { loadNamespace } from "../../src/pmns/load.ts";
import { filesOf, FLAWED, SOUND } from "../support/namespace_flaws.js";
import { scratch } from "../support/scratch.js";

function flawsOf(sample, options) {
  const folder = scratch(filesOf(sample));
  const { flaws } = loadNamespace(`${folder}/root`, options);
  return flaws.map(({ file, line, text }) => ({ place: `${file.slice(folder.length + 1)}:${line}`, text }));
}

for (const [name, sample] of Object.entries(SOUND)) {
  Deno.test(`no flaw: ${name}`, () => assert.deepEqual(flawsOf(sample), []));
}

for (const [name, [sample, place, words]] of Object.entries(FLAWED)) {
  Deno.test(`one flaw: ${name}`, () => {
    const flaws = flawsOf(sample);
    assert.deepEqual(flaws.map((flaw) => flaw.place), [place]);
    assert.match(flaws[0].text, words);
  });
}

Deno.test("no flaw: a fragment, a bare dynamic entry, or a macro that domain.h has too", () => {
  const options = { isFragmentAllowed: true, macros: new Map([["D", "1"]]) };
  for (const text of ["#define D 1\ntop {\n a D:2:3\n}\n", "top D:*:*\n"]) assert.deepEqual(flawsOf(text, options), []);
});

Deno.test("a flaw that recurs in a file is listed once", () => {
  assert.deepEqual(flawsOf("root{\n a\n}\na{\n b 1:2:3}\n").map(({ place }) => place), ["root:1"]);
});
