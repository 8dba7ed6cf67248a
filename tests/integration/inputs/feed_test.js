import assert from "node:assert/strict";
import { feedCommand } from "../../../src/inputs/feed.ts";
import { textSupply } from "../../../src/inputs/supply.ts";
import { BINARY, dbpmda, outputOf, realAgent, records, scratch, start } from "../../support/run.js";
import { AGENTS, fetch, machine, run, valuesOf } from "./ways.js";

const FILE_WAYS = ["open", "fopen", "openat", "lseek", "pread", "rewind", "rewind_after", "mtime"];
const COMMANDS = { popen: "cat data/popen 2>/dev/null", libpcp: "cat data/libpcp", spawn: "cat data/spawn" };
const { daemon } = AGENTS;
const each = (ways, value) => Object.fromEntries(ways.map((way) => [way, value(way)]));

for (const [name, agent] of Object.entries(AGENTS)) {
  Deno.test(`feeds reach each way in which a ${name} agent reads a file, and end`, async () => {
    const ways = FILE_WAYS.filter((way) => agent.ways.includes(way));
    const fed = (supply) => [...ways.map((way) => `feed data/${way} ${supply}`), fetch(...ways)];
    const cwd = machine("real", { other: "from a file\n" });
    const commands = [
      ...[agent.open, "feed /unused text ''", fetch(...ways), fetch(...ways)],
      ...fed("other"),
      ...fed(String.raw`text "a" 'b'*3 $'\n'`),
      ...fed("read-error EIO"),
      ...["feed off", fetch(...ways)],
    ];
    const [, before, fromFile, fromText, unreadable, after] = await valuesOf(agent, commands, cwd);
    assert.deepEqual(before, each(ways, (way) => `real ${way}\n`));
    assert.deepEqual(fromFile, each(ways, () => "from a file\n"));
    assert.deepEqual(fromText, each(ways, () => "abbb\n"));
    assert.deepEqual(unreadable, each(ways, (way) => /fopen|rewind/.test(way) ? "unreadable" : "errno 5"));
    assert.deepEqual(after, before);
    assert.equal(Deno.readTextFileSync(`${cwd}/data/open`), "real open\n");
  });

  Deno.test(`feeds stand in for the programs of a ${name} agent`, async () => {
    const ways = Object.keys(COMMANDS).filter((way) => agent.ways.includes(way));
    const commands = [
      ...ways.map((way) => `feed program "${COMMANDS[way]}" text "fed ${way} " status 3`),
      ...[agent.open, fetch(...ways), "feed off", fetch(...ways)],
      ...['feed program cat text "x"*300000', fetch(...ways), "feed program cat error ENOENT", fetch("popen", "spawn")],
    ];
    const [fed, real, long, missing] = await valuesOf(agent, commands);
    assert.deepEqual(fed, each(ways, (way) => `fed ${way} status 3`));
    assert.deepEqual(real, each(ways, (way) => `real ${way}\nstatus 0`));
    for (const way of ways) assert.match(long[way], /^x{4000}/);
    assert.deepEqual(missing, { popen: "status 127", spawn: "errno 2" });
  });

  Deno.test(`a ${name} agent finds fed files and entries, and its start is fed`, async () => {
    const asked = fetch("opendir", "glob", "access", "start", "open");
    const commands = [
      ...['feed data/start text "fed"', 'feed data/devices/new/speed text "new"', 'feed data/flag text ""'],
      ...["feed data/open error EMFILE", agent.open, asked, "feed data/devices entries", "feed data/flag off"],
      ...["feed data/devices/new/speed off", "reopen", asked, "feed data/devices error ENOENT", fetch("opendir")],
    ];
    assert.deepEqual(await valuesOf(agent, commands), [
      { opendir: "2", glob: "real a\nnew", access: "there", start: "fed", open: "errno 24" },
      { opendir: "0", glob: "", access: "missing", start: "fed", open: "errno 24" },
      { opendir: "errno 2" },
    ]);
  });
}

Deno.test("only the first feed restarts the agent, whose start is then unfed and whose clients stay", async () => {
  const all = await run(daemon, [
    ...[daemon.open, "client 2", 'attr username "me"', "profile 420.0 none"],
    ...['feed data/start text "fed"', "status", 'feed data/open text "fed"', "status", "client", fetch("start")],
  ]);
  const [first, before, second, after, clients, fetched] = all.slice(4);
  assert.match(first.warnings[0], /restarted/);
  assert.equal(second.warnings, undefined);
  assert.ok(before.agent.pid > 0 && before.agent.pid === after.agent.pid);
  assert.equal(clients.client, 2);
  assert.deepEqual(clients.clients[1].attributes, { username: "me" });
  assert.equal(fetched.metrics[0].values[0].value, "real start\n");
});

Deno.test("an agent runs without the probe unless something is fed", async () => {
  const running = start([BINARY, "--json", ...daemon.flags], { cwd: machine() });
  const hasProbe = async (commands) => {
    running.type(`${commands}\nstatus\n`);
    const [, pid] = await running.sees(/"command":"status".*"pid":(\d+)/);
    return Deno.readTextFileSync(`/proc/${pid}/maps`).includes("libdbpmda-probe");
  };
  const seen = [
    await hasProbe(`${daemon.open}\nsources`),
    await hasProbe("feed /x error EIO"),
    await hasProbe("feed off\nreopen"),
  ];
  await running.finish();
  assert.deepEqual(seen, [false, true, false]);
});

Deno.test("a change to a fed file reaches the agent", async () => {
  const cwd = machine("real", { other: "first" });
  const running = start([BINARY, ...daemon.flags], { cwd });
  running.type(`feed data/lseek other\n${daemon.open}\n${fetch("lseek")}\n`);
  await running.sees(/"first"/);
  Deno.writeTextFileSync(`${cwd}/other`, "the second");
  assert.match((await running.finish(`${fetch("lseek")}\n`)).output, /"the second"/);
});

Deno.test("a folder stands in for a folder, and `system` gets a status", async () => {
  const cwd = machine("real", { "tree/x/speed": "x\n", "tree/y": "" });
  const commands = [
    "feed data/devices tree",
    "feed program test status 9",
    daemon.open,
    fetch("scandir", "glob", "system"),
  ];
  assert.deepEqual(await valuesOf(daemon, commands, cwd), [{ scandir: "x/ y ", glob: "x\n", system: "status 9" }]);
});

Deno.test("the listing of feeds reads back, with any bytes", async () => {
  const text = `a"'\\\0\udcff \n${"9".repeat(500)}\n${"row\n".repeat(50)}end`;
  const commands = [feedCommand({ kind: "file", name: "/a b" }, textSupply(text)), "feed program 'ss -a' status 1"];
  assert.ok(commands[0].length < 100, commands[0]);
  const { output } = await dbpmda([...commands, "feed"]);
  assert.equal(output, `${commands[0]}\nfeed program "ss -a" text "" status 1\n`);
});

Deno.test("a bad feed names its cause, and changes nothing", async () => {
  const cases = {
    "feed /x error ENOPE": /ENOPE is not an errno/,
    "feed /x missing": /cannot feed missing: No such file/,
    "feed /x /dev/zero": /limit of 64 MiB/,
    'feed /x text "ab"*40000000': /limit of 64 MiB/,
    "feed /x entries a/b": /An entry is one name/,
    "feed program x status 256": /out of range/,
    "feed /x off": /has no feed/,
    "feed data/open": /neither a tar file nor a folder/,
  };
  const all = await run(daemon, [daemon.open, ...Object.keys(cases), "feed"]);
  Object.values(cases).forEach((pattern, index) => assert.match(all[index + 1].error, pattern));
  assert.deepEqual(all.at(-1).feeds, []);
  assert.ok(all.every(({ restarted }) => !restarted));
  assert.equal(all.status, 3);
});

Deno.test("an agent that the probe cannot enter is refused", async () => {
  const commands = ["feed /x error EIO", "sources", "capture x.tar"];
  const stripped = `/usr/bin/env -u LD_PRELOAD ${AGENTS.daemon.open.split(" ").at(-1)}`;
  const wrapper = `${scratch({ wrapper: `${stripped}\nexit $?\n` })}/wrapper`;
  const agents = [
    ["open demo", /part of dbpmda/],
    [await staticAgent(), /linked statically/],
    [`open pipe ${stripped}`, /loses LD_PRELOAD/],
    [`open pipe /bin/sh ${wrapper}`, /loses LD_PRELOAD/],
  ];
  for (const [open, cause] of agents) {
    const [, ...refused] = await records([open, ...commands]);
    for (const { error } of refused) assert.match(error, cause);
    const [, opened, status] = await records([commands[0], open, "desc 1.2.3"]);
    assert.equal(opened.ok, false);
    assert.match(status.error, /No PMDA currently opened/);
  }
});

async function staticAgent() {
  const cwd = scratch({ "still.c": "int main(void) { return 0; }" });
  await outputOf(["cc", "-static", "-o", "still", "still.c"], { cwd });
  return `open pipe ${cwd}/still`;
}

Deno.test("`expect` tests the linux agent on another kernel's files", async () => {
  for (const open of Object.values(realAgent("linux", 60))) {
    const stat = (
      count,
    ) => [String.raw`feed /proc/stat text $'cpu 1 2 3 4\nctxt ${count}\n'`, `expect kernel.all.pswitch == ${count}`];
    const { status, output } = await dbpmda([
      open,
      ...stat(77),
      ...stat(78),
      "feed off",
      "expect kernel.all.pswitch > 78",
    ]);
    assert.equal(status, 0, output);
  }
});

Deno.test("the instances of fed input are not saved with the machine's own", async () => {
  const cwd = scratch({ "config/pmda/.keep": "" });
  const { pipe } = realAgent("linux", 60);
  const asked = [pipe, "fetch network.interface.in.bytes", "instance 60.3"];
  const saved = () => [...Deno.readDirSync(`${cwd}/config/pmda`)].some(({ name }) => name === "60.3");
  const options = { cwd, env: { PCP_VAR_DIR: cwd } };
  const { output } = await dbpmda([String.raw`feed /proc/net/dev text $'a\nb\nfed0: 1 2\n'`, ...asked], options);
  assert.match(output, /"fed0"/);
  assert.equal(saved(), false);
  await dbpmda(asked, options);
  assert.equal(saved(), true);
});
