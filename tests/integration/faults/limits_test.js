// Limits, and files and users that are not to be trusted.
import assert from "node:assert/strict";
import { BINARY, dbpmda, SCALE, scratch, SIMPLE, start, TRANSPORTS } from "../../support/run.js";

const asRoot = { ignore: Deno.uid() !== 0 };
const nested = (depth) =>
  Array.from({ length: depth }, (_, level) => `${level ? "a.".repeat(level).slice(0, -1) : "root"} { a }`).join("\n");

const NAMESPACES = {
  "an #include cycle": [{ root: '#include "root"\n' }, /#include cycle.*32 levels/],
  "deep nesting": [{ root: nested(300) }, /deeper than the limit of 256/],
  "a macro bomb": [{ root: `#define A ${"x".repeat(1 << 20)}\nroot { ${"A ".repeat(100)}}` }, /limit of 64 MiB/],
  "an endless file": [{}, /limit of 256 MiB/, "/dev/zero"],
  "a missing include": [{ root: '\n#include "absent"\n' }, /\[root:2\].*Cannot find "absent"/],
};

for (const [title, [files, message, path = "root"]] of Object.entries(NAMESPACES)) {
  Deno.test(`a namespace with ${title} is refused`, async () => {
    const { output, status } = await dbpmda([], { files, flags: ["-n", path] });
    assert.match(output, message);
    assert.equal(status, 1);
  });
}

Deno.test("a line above the limit is refused, and the next runs", async () => {
  const { output } = await dbpmda([`desc ${"x".repeat(17 << 20)}`, "timer"]);
  assert.equal(output, "Error: The line is too long: the limit is 16 MiB\ntimer on | off\n");
});

Deno.test("a file that sources itself is stopped", async () => {
  const { output } = await dbpmda(["source loop", "timer"], { files: { loop: "source loop\nsource loop\n" } });
  assert.match(output, /^Error: .*limit of 32.*\nloop:1: failed: source loop\ntimer on \| off\n$/);
});

for (const transport of TRANSPORTS) {
  Deno.test(`${transport}: a million values arrive whole, with their names`, async () => {
    const { output } = await dbpmda([SCALE[transport], "getiname on", "fetch scale.string"], {
      env: { INSTANCES: "1000000" },
    });
    assert.equal(output.split("\n    inst [").length, 1_000_001);
    assert.ok(output.endsWith('inst [999999 or "instance-999999"] value "instance-999999"\n'));
  });
}

async function runWithRc(prepare, env = {}) {
  const cwd = scratch({ ".dbpmdarc": "timer\n" });
  prepare(`${cwd}/.dbpmdarc`);
  return (await dbpmda([], { cwd, env: { SUDO_UID: undefined, ...env } })).output;
}

Deno.test("a world-writable .dbpmdarc is skipped", async () => {
  assert.equal(
    await runWithRc((path) => Deno.chmodSync(path, 0o666)),
    "Warning: skipping .dbpmdarc: it is world-writable\n",
  );
});

Deno.test("another user's .dbpmdarc is skipped, unless they ran sudo", asRoot, async () => {
  const giveAway = (path) => Deno.chownSync(path, 4321, null);
  assert.equal(await runWithRc(giveAway), "Warning: skipping .dbpmdarc: it is owned by another user (uid 4321)\n");
  assert.match(await runWithRc(giveAway, { SUDO_UID: "4321" }), /timer on \| off/);
});

Deno.test("-U holds for daemons and isolated DSOs", asRoot, async () => {
  const cwd = scratch();
  Deno.chmodSync(cwd, 0o777);
  const identity = "open pipe /bin/sh -c 'id -u >&2; id -G >&2'";
  const { output } = await dbpmda([identity, SIMPLE.dso, "desc simple.color"], { cwd, flags: ["-U", "nobody"] });
  assert.match(output, /\n65534\n65534\n[^]*InDom: 253\.0/);
  const running = start([BINARY, "-U", "nobody", "--json"], { cwd, isSplit: true });
  running.type(`${SIMPLE.dso}\n`);
  const [, pid] = await running.sees(/"pid":(\d+)/);
  assert.match(
    Deno.readTextFileSync(`/proc/${pid}/status`),
    /Uid:(\t65534){4}\nGid:(\t65534){4}\n.*\nGroups:\t65534 \n/,
  );
  await running.finish();
});

Deno.test("-U with an unknown user starts nothing", async () => {
  const { output, status } = await dbpmda([SIMPLE.pipe], { flags: ["-U", "no-such-user"] });
  assert.deepEqual([output, status], ["dbpmda: cannot find the no-such-user user to switch to\n", 1]);
});
