import assert from "node:assert/strict";
import { outputOf, records } from "../../support/run.js";
import { COUNTERS, fetch, FLAGS, machine, OPEN } from "./rare_ways.js";
import { valuesOf } from "./ways.js";

const values = (commands, cwd) => valuesOf({ flags: FLAGS }, commands, cwd);
const each = (ways, value) => Object.fromEntries(ways.map((way) => [way, value]));
const listing = (cwd) => outputOf(["sh", "-c", "ls -li --full-time data/*; cat data/*"], { cwd });

for (const [name, open] of Object.entries(OPEN)) {
  Deno.test(`what a ${name} agent writes to a fed path goes to the feed, until that changes`, async () => {
    const cwd = machine();
    const before = await listing(cwd);
    const fed = (number) => [...COUNTERS, "erase"].map((way) => `feed data/${way} text "${number}"`);
    const asked = fetch(...COUNTERS, "erase");
    assert.deepEqual(await values([...fed(5), open, asked, asked, ...fed(2), asked, asked], cwd), [
      { ...each(COUNTERS, "5"), erase: "5" },
      { ...each(COUNTERS, "6"), erase: "errno 2" },
      { ...each(COUNTERS, "2"), erase: "2" },
      { ...each(COUNTERS, "3"), erase: "errno 2" },
    ]);
    assert.equal(await listing(cwd), before);
  });
}

Deno.test("a file that is open for writing gets a later feed, and the real file back", async () => {
  const [kept, cwd] = [fetch("kept"), machine()];
  const commands = ["feed /unused text ''", OPEN.daemon, kept, "feed data/kept text '7'", kept, kept, "feed off", kept];
  assert.deepEqual((await values(commands, cwd)).map(({ kept }) => kept), ["1", "7", "8", "2"]);
});

Deno.test("a fed folder is found in every way, whether or not there is a real one", async () => {
  const tree = { "tree/a": "1", "tree/b": "four" };
  for (const cwd of [machine(tree), machine({ ...tree, "queue/z": "real" })]) {
    Deno.symlinkSync("a", `${cwd}/tree/c`);
    const asked = fetch("statx", "enter", "dup", "readdir_r", "scandirat", "nftw", "fortified", "mounts");
    const commands = ["feed queue tree", "feed data/mounts text 'a /b c d 0 9'", OPEN.daemon, asked, asked];
    const [first, second] = await values(commands, cwd);
    assert.deepEqual(first, {
      ...{ statx: "4", enter: "a b c four in queue", dup: "3 four", readdir_r: "3 four", scandirat: "a b c " },
      ...{ nftw: "5", fortified: "a", mounts: "9" },
    });
    assert.deepEqual(second, first);
  }
});

Deno.test("a fed program's output follows a redirection, and never goes among the PDUs", async () => {
  const commands = ["feed program echo text '42'", "feed program true text 'noise'", OPEN.daemon];
  const [result] = await values([...commands, fetch("redirect", "chatter", "fclose")], machine());
  assert.deepEqual(result, { redirect: "42", chatter: "0", fclose: "reaped" });
});

Deno.test("`sources` lists a file that is opened to be updated", async () => {
  const cwd = machine();
  const [, { sources }] = await records([OPEN.daemon, "sources rare.update rare.read_write"], { flags: FLAGS, cwd });
  assert.deepEqual(sources.map(({ name }) => name), [`${cwd}/data/read_write`, `${cwd}/data/update`]);
});
