// Starting under limits, and with descriptors closed.
import assert from "node:assert/strict";
import { BINARY, execute } from "../../support/run.js";

const COMMANDS = ["-c", "open demo", "-c", "expect demo.setting == 42"];
const GIBIBYTE_KIB = 1 << 20;

const inShell = (script) => execute(["/bin/sh", "-c", script, "sh", BINARY, ...COMMANDS]);

async function assertRunsUnder(limit) {
  assert.equal((await inShell(`ulimit ${limit}; exec "$@"`)).output, "ok: expect demo.setting == 42\n", limit);
}

for (const [flag, sizes] of [["-v", [20_000, 2 * GIBIBYTE_KIB, 47 * GIBIBYTE_KIB]], ["-d", [200_000]]]) {
  Deno.test(`too small a ulimit ${flag} is named, with a size that is enough`, async () => {
    for (const size of sizes) {
      const { status, output } = await inShell(`ulimit ${flag} ${size}; exec "$@"`);
      assert.equal(status, 1, output);
      const [, needed] = output.match(`^dbpmda: the memory limit, ulimit ${flag} ${size}, .* at least (\\d+) `);
      await assertRunsUnder(`${flag} ${needed}`);
    }
  });
}

Deno.test("a closed stdout is no success", async () => {
  const { status, output } = await inShell('exec "$@" >&-');
  assert.match(output, /^dbpmda: cannot write the output: Bad file descriptor/);
  assert.equal(status, 2);
});

Deno.test("a closed stdin or stderr does no harm", async () => {
  const { status, output } = await inShell('exec "$@" <&- 2>&-');
  assert.equal(output, "ok: expect demo.setting == 42\n");
  assert.equal(status, 0);
});
