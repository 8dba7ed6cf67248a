// An isolated DSO's records cross in shared memory or by pipe, as their size and the moment allow.
import assert from "node:assert/strict";
import { assertSameAsC } from "../../support/compare.js";
import { BINARY, dbpmda, SCALE, scratch, start } from "../../support/run.js";

Deno.test("short and long requests and replies keep their order, whichever way each goes", async () => {
  const burst = (round) => [
    ...Array.from({ length: 50 }, (_, index) => `instance 401.0 ${round * 50 + index}`),
    ["fetch scale.u32", "debug appl0", `fetch${" scale.one".repeat(2100)}`, "debug none"][round % 4],
  ];
  const commands = [SCALE.dso, "getdesc on", ...Array.from({ length: 24 }, (_, round) => burst(round)).flat()];
  assert.match(await assertSameAsC(commands, { env: { INSTANCES: "1200" } }), /"instance-1199"/);
});

Deno.test("a DSO opens where a limit on files forbids shared memory", async () => {
  // The first run unpacks the program, which the limit would forbid too.
  await dbpmda([]);
  const limited = start(["sh", "-c", 'ulimit -f 1 && exec "$0"', BINARY], { cwd: scratch() });
  const { output } = await limited.finish([SCALE.dso, "getdesc on", "fetch 401.0.4", "fetch 401.0.4", ""].join("\n"));
  assert.equal(output.match(/ value 42$/gm)?.length, 2, output);
});

Deno.test("a reply of several megabytes leaves the next one whole", async () => {
  const commands = [SCALE.dso, "getdesc on", "fetch scale.string", "fetch scale.one", "fetch scale.u64 scale.double"];
  assert.match(await assertSameAsC(commands, { env: { INSTANCES: "60000" } }), /"instance-59999"/);
});
