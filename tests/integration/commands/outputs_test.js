// No output replaces a file of another kind.
import assert from "node:assert/strict";
import { BINARY, dbpmda, execute, scratch } from "../../support/run.js";

const SCRIPT = "open demo\nexpect demo.nothing == 1\n";
const read = (cwd, name) => Deno.readTextFileSync(`${cwd}/${name}`);

Deno.test("--junit with its file forgotten leaves the script alone, and runs nothing", async () => {
  const flags = ["--junit", "test.dbpmda"];
  const { status, output, cwd } = await dbpmda(["open demo"], { flags, files: { "test.dbpmda": SCRIPT } });
  assert.equal(
    output,
    "dbpmda: cannot write test.dbpmda: it exists and is not a JUnit report, so it is left as it is\n",
  );
  assert.deepEqual([status, read(cwd, "test.dbpmda")], [1, SCRIPT]);
});

Deno.test("--junit replaces an empty file, and a report of any tool", async () => {
  for (const old of ["", '\ufeff<?xml version="1.0"?>\r\n<!-- old -->\r\n<testsuite name="old"/>']) {
    const { status, cwd } = await dbpmda([], { flags: ["--junit", "r.xml"], files: { "r.xml": old } });
    assert.equal(status, 0);
    assert.match(read(cwd, "r.xml"), /<testsuites name="dbpmda"/);
  }
});

Deno.test("a report on a redirected stdout follows what is there", async () => {
  const cwd = scratch({ log: "earlier\n" });
  await execute(["sh", "-c", '"$0" --junit /dev/stdout -c "getdesc on" -c status >> log', BINARY], { cwd });
  assert.match(read(cwd, "log"), /^earlier\n[^]*Namespace:[^]*<\?xml[^]*<\/testsuites>\n$/);
});

Deno.test("a snapshot and a baseline each replace only their own kind", async () => {
  const writers = { snapshot: "snapshot", baseline: "check --only help-missing --write-baseline" };
  const { cwd } = await dbpmda(["open demo", `${writers.snapshot} snapshot`, `${writers.baseline} baseline`], {
    files: { script: SCRIPT },
  });
  for (const [kind, writer] of Object.entries(writers)) {
    for (const file of ["script", "snapshot", "baseline"]) {
      const before = read(cwd, file);
      const { status, output } = await dbpmda(["open demo", `${writer} ${file}`], { cwd });
      assert.equal(output.includes(`cannot write the ${kind} ${file}: it exists and is not a ${kind}`), file !== kind);
      assert.deepEqual([status, read(cwd, file)], [file === kind ? 0 : 3, before], output);
    }
  }
});

Deno.test("a recording replaces nothing", async () => {
  const { output, cwd } = await dbpmda(["record script"], { files: { script: SCRIPT } });
  assert.match(output, /cannot record in script: it already exists/);
  assert.equal(read(cwd, "script"), SCRIPT);
});
