// What we call a flaw in a namespace file is one to libpcp, and what we do not is none.
import assert from "node:assert/strict";
import { filesOf, FLAWED, SOUND } from "../../support/namespace_flaws.js";
import { execute, scratch } from "../../support/run.js";

async function namesWithMetric(samples) {
  const loaded = [];
  for (const [name, sample] of samples) {
    const { output } = await execute(["pminfo", "-n", "root", "-m", "a"], { cwd: scratch(filesOf(sample)) });
    if (output.includes("a PMID: 1.2.3")) loaded.push(name);
  }
  return loaded;
}

Deno.test("libpcp loads each sound file", async () => {
  assert.deepEqual(await namesWithMetric(Object.entries(SOUND)), Object.keys(SOUND));
});

Deno.test("libpcp loads no flawed file", async () => {
  assert.deepEqual(await namesWithMetric(Object.entries(FLAWED).map(([name, [sample]]) => [name, sample])), []);
});
