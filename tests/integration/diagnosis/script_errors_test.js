// An error that ends a script is placed by what its interpreter logged.
import assert from "node:assert/strict";
import { framesOfFatalError } from "../../../src/diagnosis/script_errors.ts";
import { FOLDER, placeOf } from "../../support/mishaps.js";
import { records } from "../../support/run.js";

async function postMortemWith(script, from, to) {
  const files = { [script]: Deno.readTextFileSync(`${FOLDER}/${script}`).replace(from, to) };
  const run = await records([`open agent ./${script}`, "fetch mishaps.value"], { files });
  return run.find(({ postMortem }) => postMortem).postMortem;
}

Deno.test("Perl's die has its line, Carp's its callers, and a dynamic metric its name", async () => {
  const [spin, caller] = [placeOf("spin", "Perl"), placeOf("value_of", "Perl")];
  const died = await postMortemWith("pmdamishaps.perl", /1 while.*/, 'die "stuck at home";');
  assert.deepEqual([died.backtrace, died.inFlight], [[`#0 ${spin}`], "fetch mishaps.value (410.0.0)"]);
  const { backtrace } = await postMortemWith("pmdamishaps.perl", /1 while.*/, 'use Carp; confess "stuck";');
  assert.deepEqual(backtrace.slice(0, 2), [`#0 main::mishap (${spin})`, `#1 main::value_of (${caller})`]);
});

Deno.test("an exception that ends a Python agent has its frames", async () => {
  const { backtrace } = await postMortemWith(
    "pmdamishaps.python",
    /while fault.*([^]*)agent.run\(\)/,
    "1 / 0$1value_of(0, 0, 0)",
  );
  assert.deepEqual(backtrace.slice(0, 2), [
    `#0 mishap (${placeOf("spin", "Python")})`,
    `#1 value_of (${placeOf("value_of", "Python")})`,
  ]);
});

Deno.test("an error that the agent outlived is not taken for its end", () => {
  const later = "[Wed Dec 23 18:42:59] pmdafoo(19430) Error: giving up";
  const traceback = ["Traceback (most recent call last):", '  File "a.py", line 3, in f', "KeyError: 1"];
  for (const report of [traceback, ["no till at a.pl line 3."]]) {
    assert.deepEqual(framesOfFatalError(report).map(({ line }) => line), [3]);
    assert.deepEqual(framesOfFatalError([...report, later]), []);
  }
  assert.deepEqual(framesOfFatalError([]), []);
});
