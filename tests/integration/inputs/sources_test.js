import assert from "node:assert/strict";
import { realAgent, records, scratch } from "../../support/run.js";
import { AGENTS, machine, run } from "./ways.js";

/** Each source, and the ways that read it. */
const READERS = {
  "file data/open": ["open"],
  "file data/fopen": ["fopen"],
  "file data/openat": ["openat"],
  "file data/lseek": ["lseek"],
  "file data/pread": ["pread"],
  "file data/rewind": ["rewind"],
  "file data/rewind_after": ["rewind_after"],
  "file data/mtime": ["mtime"],
  "file data/once": ["once", "once_too"],
  "file data/flag": ["access"],
  "file data/devices/a/speed": ["glob"],
  "folder data/devices": ["opendir", "scandir", "glob"],
  "link data/link": ["readlink"],
  "program cat data/popen 2>/dev/null": ["popen"],
  "program cat data/libpcp": ["libpcp"],
  "program cat data/spawn": ["spawn"],
  "program test -e data/open": ["system"],
};

function readersIn({ sources }, cwd) {
  const ways = (metrics) => metrics.map((name) => name.slice("ways.".length)).sort();
  return Object.fromEntries(
    sources.map(({ kind, name, metrics }) => [`${kind} ${name.replace(`${cwd}/`, "")}`, ways(metrics)]),
  );
}

for (const [name, agent] of Object.entries(AGENTS)) {
  Deno.test(`sources lists just what a ${name} agent reads, and for which metrics`, async () => {
    const cwd = machine();
    const [, listed, all] = await run(agent, [agent.open, "sources", "sources --all ways.open"], cwd);
    const expected = Object.entries(READERS)
      .map(([source, ways]) => [source, ways.filter((way) => agent.ways.includes(way)).sort()])
      .filter(([, ways]) => ways.length > 0);
    assert.deepEqual(readersIn(listed, cwd), { "file data/start": [], ...Object.fromEntries(expected) });
    const named = (end) => listed.sources.find(({ name }) => name.endsWith(end));
    assert.deepEqual([named("start").atStart, named("/open").atStart], [true, false]);
    assert.deepEqual([named("/open").bytes, named("spawn").bytes, named("spawn").status], [10, 11, 0]);
    assert.deepEqual([named("flag").error, named("devices").entries], ["ENOENT", 1]);
    assert.ok(all.sources.some(({ name }) => /pcp\.conf$|\.(pyc?|pm)$/.test(name)), JSON.stringify(all));
  });
}

Deno.test("sources sees through a wrapper script, whether or not it ends with exec", async () => {
  const { daemon } = AGENTS;
  for (const start of ["exec ", ""]) {
    const cwd = machine("real", { wrapper: `cat data/popen >/dev/null\n${start}${daemon.open.slice(10)}\nexit\n` });
    const [, listed] = await run(daemon, ["open pipe /bin/sh wrapper", "sources ways.open"], cwd);
    assert.deepEqual(readersIn(listed, cwd), { "file data/open": ["open"], "file data/start": [] });
  }
});

Deno.test("sources gives the size of a file in /proc, and shows what is fed", async () => {
  const commands = [
    realAgent("linux", 60).dso,
    "sources kernel.all.load",
    "feed /proc/loadavg error EACCES",
    "sources kernel.all.load",
  ];
  const [, real, , fed] = await records(commands, { cwd: scratch() });
  const loadIn = ({ sources }) => sources.find(({ name }) => name === "/proc/loadavg");
  assert.deepEqual(loadIn(real).metrics, ["kernel.all.load"]);
  assert.ok(loadIn(real).bytes > 20);
  assert.equal(loadIn(fed).error, "EACCES");
});
