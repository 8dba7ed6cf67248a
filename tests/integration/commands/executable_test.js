// The one file, wherever it is put.
import assert from "node:assert/strict";
import { BINARY, dbpmda, execute, scratch, SIMPLE } from "../../support/run.js";

Deno.test("copied alone, through a symlink, with no PATH and no writable HOME, several at once", async () => {
  const cwd = scratch();
  Deno.copyFileSync(BINARY, `${cwd}/copy`);
  Deno.symlinkSync("copy", `${cwd}/link`);
  const command = [
    "/usr/bin/env",
    "-i",
    "PATH=",
    "HOME=/proc",
    `TMPDIR=${cwd}`,
    "./link",
    "-c",
    "open demo",
    "-c",
    "expect demo.setting == 42",
  ];
  for (const { output } of await Promise.all([1, 2, 3].map(() => execute(command, { cwd })))) {
    assert.equal(output, "ok: expect demo.setting == 42\n");
  }
  assert.equal(Deno.statSync(`${cwd}/dbpmda-${Deno.uid()}`).mode & 0o777, 0o700);
  assert.deepEqual([...Deno.readFileSync(BINARY).subarray(0, 4)], [0x7f, 0x45, 0x4c, 0x46]);
});

Deno.test("agents get the user's environment, and none of ours", async () => {
  const env = { DENO_DIR: "/theirs", NODE_OPTIONS: "--bogus", DENO_V8_FLAGS: "--help" };
  const { output } = await dbpmda(["open pipe /bin/sh -c 'env >&2'", SIMPLE.dso, "desc simple.color"], { env });
  // A shell may be a wrapper, which must pass our library's variables on. They go when the agent itself starts.
  const passedOn = /^DBPMDA_VARIABLES=(.*)/m.exec(output)[1].split(" ");
  const known = [...passedOn, ...Object.keys(Deno.env.toObject())];
  assert.deepEqual(
    output.match(/^(DENO|NODE_OPTIONS|DBPMDA).*/gm).filter((line) => !known.includes(line.split("=")[0]))
      .sort(),
    Object.entries(env).map((entry) => entry.join("=")).sort(),
  );
  assert.match(output, /InDom: 253\.0/);
});
