import assert from "node:assert/strict";
import { agreeOn, mayNameBuild } from "../../src/compare/agreement.ts";

/** `valueOf` gets the build, and the number of runs so far. */
function agreementOf(valueOf) {
  let runs = 0;
  const differencesIn = (views) =>
    views.old === views.new ? [] : [{ metric: "m", signature: `${views.old} ${views.new}` }];
  const { lasting } = agreeOn((age) => valueOf(age, runs++), differencesIn);
  return { isFound: lasting.length > 0, runs };
}

Deno.test("a difference between builds takes six runs of each, and agreement one", () => {
  assert.deepEqual(agreementOf((age) => age), { isFound: true, runs: 12 });
  assert.deepEqual(agreementOf(() => 1), { isFound: false, runs: 2 });
});

Deno.test("no clock and no cycle passes for a difference between builds", () => {
  for (let period = 1; period <= 12; period++) {
    for (let phase = 0; phase < 2 * period; phase++) {
      const ticks = (run) => Math.floor((run + phase) / period);
      assert.equal(agreementOf((_, run) => ticks(run)).isFound, false);
      assert.equal(agreementOf((_, run) => ticks(run) % 2).isFound, false);
    }
  }
});

Deno.test("only a whole word makes a name that of a build", () => {
  assert.ok(["pmcd.version", "foo.build_date", "foo.buildtime", "agent_version"].every(mayNameBuild));
  assert.ok(!["mem.util.committed_AS", "raid.rebuild", "foo.conversions"].some(mayNameBuild));
});
