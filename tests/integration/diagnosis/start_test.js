// What an agent prints or logs before its handshake.
import assert from "node:assert/strict";
import { assertSameAsC } from "../../support/compare.js";
import { records } from "../../support/run.js";

Deno.test("what an agent prints as it starts comes before the next command, as with the C tool", async () => {
  const files = { "a.pl": 'use PCP::PMDA; print STDERR "starting\\n"; PCP::PMDA->new("a", 402)->run;' };
  assert.match(await assertSameAsC(["open pipe /usr/bin/perl a.pl", "getdesc on"], { files }), /starting\n.*getdesc/);
});

for (const ending of ["exit 1", "POSIX::_exit(1)", "kill 'KILL', $$"]) {
  Deno.test(`a post-mortem quotes a log that is not named after the agent's file: ${ending}`, async () => {
    const script = `use POSIX (); use PCP::PMDA; PCP::PMDA->new("other_name", 402)->err("no database"); ${ending};`;
    const all = await records(["open pipe /usr/bin/perl a.pl"], { files: { "a.pl": script } });
    const { logPath, log } = all.find(({ postMortem }) => postMortem).postMortem;
    assert.match(logPath, /other_name\.log$/);
    assert.match(log.join("\n"), /no database/);
  });
}
