// Agents in Python and Perl.
import assert from "node:assert/strict";
import { records, TOOLS } from "../../support/run.js";
import { gistOf, reproduce } from "./findings.js";

async function check(language, fault) {
  const run = await records([`open agent ${TOOLS}/scripted/pmdascripted.${language}`, "check"], { fault });
  return { ...run[1], status: run.status };
}

for (const [language, fault] of [["python", "none"], ["python", "absent"], ["perl", "none"]]) {
  Deno.test(`${language}: FAULT=${fault} gives no finding, and a note says what was not tested`, async () => {
    const { findings, notes, totals, status } = await check(language, fault);
    assert.deepEqual([findings, status, totals.metrics, totals.metricsWithValues], [
      [],
      0,
      2,
      fault === "none" ? 2 : 1,
    ]);
    assert.match(notes.join("\n"), /^Memory errors and leaks of memory were not tested[^\n]*$/);
  });
}

Deno.test("a Python exception is an error that names the request and the metric, and quotes the lines", async () => {
  const { findings, status } = await check("python", "raise");
  assert.deepEqual([gistOf(findings), status], [["error traceback scripted.second"], 3]);
  assert.match(findings[0].message, /on "fetch .*KeyError: 'second'.* in value_of \(pmdascripted\.python:\d+\)/);
  assert.match(findings[0].log.join("\n"), /^Traceback[^]*READINGS\["second"\][^]*KeyError/);
  assert.match(await reproduce(findings[0], "raise"), /temporarily unavailable/);
});

Deno.test("an exception in every refresh counts once", async () => {
  const { findings, totals } = await check("python", "refresh");
  assert.ok(gistOf(findings).includes("error traceback scripted.first"));
  assert.equal(totals.errors, 1);
});

for (const fault of ["shape", "type"]) {
  Deno.test(`a Python value of the wrong ${fault} is an error`, async () => {
    const { findings, totals } = await check("python", fault);
    assert.deepEqual([[...new Set(findings.map(({ subject }) => subject))], totals.errors], [["scripted.second"], 1]);
  });
}

Deno.test("files that a Python agent leaves open are found", async () => {
  assert.deepEqual(gistOf((await check("python", "open")).findings), ["error descriptor-leak scripted.second"]);
});

Deno.test("a Perl die is an error that names the request and the metric, and quotes the line", async () => {
  const { findings } = await check("perl", "die");
  assert.deepEqual(gistOf(findings), ["error exit scripted.second"]);
  assert.match(findings[0].message, /on "fetch .*no second reading at .*pmdascripted\.perl line \d+/);
});
