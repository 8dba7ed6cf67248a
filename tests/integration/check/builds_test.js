// The faulty agent as other compiler options leave it, and where the probe cannot go.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, outputOf, records, scratch, start, TOOLS, TRANSPORTS, until } from "../../support/run.js";
import { gistOf } from "./findings.js";

async function built(transport, options) {
  const cwd = scratch();
  const sources = [...Deno.readDirSync(`${TOOLS}/faulty`)].filter(({ name }) => name.endsWith(".c"))
    .map(({ name }) => `${TOOLS}/faulty/${name}`);
  const output = transport === "pipe" ? ["-o", "pmdafaulty"] : ["-shared", "-fPIC", "-o", "pmda_faulty.so"];
  await outputOf(["cc", "-w", ...options, ...output, ...sources, "-lpcp_pmda", "-lpcp"], { cwd });
  return FAULTY[transport].replace(`${TOOLS}/faulty`, cwd);
}

const check = async (opening, fault) => (await records([opening, "check"], { fault }))[1];

for (const transport of TRANSPORTS) {
  Deno.test(`${transport}: with AddressSanitizer a sound agent passes, and a report is a finding`, async () => {
    const opening = await built(transport, ["-g", "-fsanitize=address"]);
    const sound = await check(opening, "none");
    assert.deepEqual(sound.findings, []);
    assert.match(sound.notes.join(), /Leaks of memory were not tested/);
    const { findings } = await check(opening, "overrun:fetch");
    assert.deepEqual(gistOf(findings), ["error sanitizer faulty.colour"]);
    assert.match(findings[0].message, /heap-buffer-overflow.* in misuse \(memory\.c:\d+\)/);
  });

  Deno.test(`${transport}: optimised and stripped, a sound agent passes and a faulty one does not`, async () => {
    const opening = await built(transport, ["-O2", "-s", "-fno-builtin-malloc"]);
    assert.deepEqual((await check(opening, "member-cleared")).findings.filter((each) => each.severity === "error"), []);
    assert.deepEqual(gistOf((await check(opening, "leak:fetch")).findings), ["error memory-leak faulty.colour"]);
    assert.deepEqual(gistOf((await check(opening, "stale:fetch")).findings), ["error use-after-free faulty.colour"]);
  });
}

Deno.test("an agent behind a wrapper script is probed", async () => {
  const cwd = scratch({ wrapper: `#!/bin/sh\n${TOOLS}/faulty/pmdafaulty "$@"\nexit $?\n` });
  Deno.chmodSync(`${cwd}/wrapper`, 0o755);
  const { findings } = await check(`open pipe ${cwd}/wrapper -d 400`, "overrun:fetch");
  assert.deepEqual(gistOf(findings), ["error memory-overrun faulty.colour"]);
});

Deno.test("where the probe cannot enter, a note says so, and open files are still counted", async () => {
  const { findings, notes } = await check(
    `open pipe /usr/bin/env -u LD_PRELOAD ${TOOLS}/faulty/pmdafaulty -d 400`,
    "open:fetch",
  );
  assert.deepEqual(gistOf(findings), ["error descriptor-leak faulty.colour"]);
  assert.match(notes.join(), /Memory errors.* were not tested/);
});

Deno.test("an agent on a socket is checked as far as it can be, with a note", async () => {
  const agent = start([`${TOOLS}/faulty/pmdafaulty`, "-u", "socket"], { env: { FAULT: "desc-type" } });
  await until(() => [...Deno.readDirSync(agent.cwd)].some(({ name }) => name === "socket"));
  const { findings, notes } = await check(`open socket unix ${agent.cwd}/socket`);
  await agent.finish();
  assert.deepEqual(gistOf(findings), ["error desc-type faulty.colour"]);
  assert.match(notes.join(), /Memory errors, leaks.* were not tested/);
});

Deno.test("ordinary commands run without the probe", async () => {
  const { output, status } = await dbpmda([FAULTY.pipe, "fetch faulty.colour", "check", "fetch faulty.colour"], {
    fault: "overread:fetch",
  });
  assert.equal(output.match(/numval: 3/g).length, 2);
  assert.equal(output.match(/memory-overrun\]/g).length, 1);
  assert.equal(status, 3);
});
