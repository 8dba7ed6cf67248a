// Baselines, and skipping a rule for a subtree.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, records, ROOT } from "../../support/run.js";
import { check, gistOf } from "./findings.js";
import { savedAgain } from "./stored.js";

const KNOWN = Deno.readTextFileSync(`${ROOT}/tests/fixtures/baseline-version-1.json`);

async function checkWith(text, fault, options = "") {
  const run = await records([FAULTY.dso, `check --baseline known.json ${options}`], {
    fault,
    files: { "known.json": text },
  });
  return { ...run[1], status: run.status };
}

Deno.test("recording writes the bytes of the version 1 file, and fails nothing", async () => {
  const { cwd, status, output } = await dbpmda([FAULTY.pipe, "check --write-baseline known.json"], {
    fault: "leak:fetch",
  });
  assert.match(output, /Recorded 1 finding in known.json/);
  assert.deepEqual([Deno.readTextFileSync(`${cwd}/known.json`), status], [KNOWN, 0]);
});

Deno.test("a known finding is counted and left out, in another folder, on another transport, however it was saved", async () => {
  for (const [name, bytes] of Object.entries(savedAgain(KNOWN))) {
    const { findings, baseline, status } = await checkWith(bytes, "leak:fetch");
    assert.deepEqual([findings, baseline, status], [[], { known: 1, gone: [] }, 0], name);
  }
});

Deno.test("a new finding fails, and one that has gone is named", async () => {
  const { output, status } = await dbpmda([FAULTY.dso, "check --baseline known.json"], {
    fault: "leak:desc",
    files: { "known.json": KNOWN },
  });
  assert.match(
    output,
    /no longer seen: \[memory-leak\] faulty.colour\n.*1 error, 0 warnings; 0 in the baseline, and 1 no longer seen/,
  );
  assert.equal(status, 3);
});

Deno.test("a finding that was not looked for has not gone", async () => {
  for (const options of ["--skip memory-leak", "faulty.words"]) {
    assert.deepEqual((await checkWith(KNOWN, "leak:fetch", options)).baseline, { known: 0, gone: [] });
  }
});

Deno.test("a damaged baseline is refused with its line", async () => {
  const { error, status } = await checkWith(KNOWN.replace('"faulty.colour"', "null"), "none");
  assert.match(error, /baseline known.json: line 7: "subject" must be a string/);
  assert.equal(status, 3);
});

Deno.test("--skip RULE:SUBTREE skips the rule there, and nowhere else", async () => {
  const skipping = async (fault, skip) => gistOf((await check("dso", fault, `check --skip ${skip}`)).findings);
  assert.deepEqual(await skipping("desc-type", "desc-type:faulty"), []);
  assert.deepEqual(await skipping("desc-type", "desc-type:faulty.col"), ["error desc-type faulty.colour"]);
  assert.deepEqual(await skipping("instance-invalid", "instance-invalid:faulty.colour"), []);
});
