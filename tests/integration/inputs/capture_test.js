import assert from "node:assert/strict";
import { readTar, writeTar } from "../../../src/inputs/archive/tar.ts";
import { dbpmda, outputOf, realAgent, records, ROOT, scratch } from "../../support/run.js";
import { AGENTS, fetch, machine, run, valuesOf } from "./ways.js";

const { daemon } = AGENTS;
const bytes = (text) => new TextEncoder().encode(text);
const file = (name, text = "") => ({ name, kind: "file", data: bytes(text) });

for (const [name, agent] of Object.entries(AGENTS)) {
  Deno.test(`a capture gives a ${name} agent the same values on another machine`, async () => {
    const long = `data/devices/${"é".repeat(90)}/speed`;
    const cwd = machine("theirs", { [long]: "long\n" });
    const all = fetch(...agent.ways);
    const [theirs] = await valuesOf(agent, [agent.open, all, "capture m.tar", "capture m.tgz"], cwd);
    await outputOf(["sh", "-c", "mkdir tree && tar xf m.tar -C tree && gzip -t m.tgz"], { cwd });
    assert.equal(Deno.readTextFileSync(`${cwd}/tree${cwd}/${long}`), "long\n");
    Deno.removeSync(`${cwd}/data`, { recursive: true });
    Deno.renameSync(`${machine("ours", { "data/flag": "", "data/devices/b/speed": "b" })}/data`, `${cwd}/data`);
    const replays = ["m.tar", "m.tgz", "tree"].flatMap((tree) => [`feed ${tree}`, agent.open, all, "feed off"]);
    const [ours, ...replayed] = await valuesOf(agent, [agent.open, all, ...replays], cwd);
    assert.deepEqual(agent.ways.filter((way) => ours[way] === theirs[way] && !/opendir|system/.test(way)), []);
    assert.deepEqual(replayed, [theirs, theirs, theirs]);
  });
}

Deno.test("capture lists what it saved, keeps it private, and replaces no file", async () => {
  const cwd = machine();
  const { output } = await dbpmda([daemon.open, "capture m.tar ways.open", "capture data/open"], { ...daemon, cwd });
  assert.match(output, /file +\S+\/data\/open: 10 bytes\nfile +\S+\/data\/start: 11 bytes\nSaved 2 sources .*private/);
  assert.match(output, /cannot capture to data\/open: File exists/);
  assert.equal(Deno.statSync(`${cwd}/m.tar`).mode & 0o077, 0);
});

Deno.test("capture saves the input that kills the agent", async () => {
  const { pipe } = realAgent("linux", 60);
  const cwd = scratch();
  const damage = String.raw`feed /proc/net/dev text $'a\nb\n' "x"*9000 $': 1\n'`;
  await records([damage, pipe, "capture m.tar network.interface.in.bytes"], { cwd });
  assert.equal((await outputOf(["tar", "xOf", "m.tar", "proc/net/dev"], { cwd })).length, 9008);
});

Deno.test("a capture of version 1 is still fed", async () => {
  const tree = `${ROOT}/tests/fixtures/capture-version-1`;
  const cwd = machine();
  const [values] = await valuesOf(daemon, [`feed ${tree}`, daemon.open, fetch("popen", "spawn")], cwd);
  assert.deepEqual(values, { popen: "kept\nstatus 2", spawn: "errno 2" });
  const { status, output } = await dbpmda([
    `feed ${tree}`,
    realAgent("linux", 60).dso,
    "expect kernel.all.nprocs == 99",
  ]);
  assert.equal(status, 0, output);
});

Deno.test("links in a tree are followed inside it, and never out of it", async () => {
  const cwd = machine("real", { secret: "secret" });
  const data = `tree${cwd}/data`;
  const script = `mkdir -p ${data}/devices tree/pci/x; echo inside >tree/pci/x/speed; ln -s /pci/x ${data}/devices/x
    ln -s ${cwd}/secret ${data}/open; ln -s ../../../../../../../../..${cwd}/secret ${data}/fopen; ln -s pread ${data}/pread
    ln tree/pci/x/speed ${data}/lseek; tar cf gnu.tar -C tree .; tar cf pax.tar --format=pax -C tree .`;
  await outputOf(["sh", "-ec", script], { cwd });
  for (const tree of ["tree", "gnu.tar", "pax.tar"]) {
    const asked = fetch("glob", "open", "fopen", "pread", "lseek", "openat");
    const [{ pread, ...values }] = await valuesOf(daemon, [`feed ${tree}`, daemon.open, asked], cwd);
    assert.match(pread, /^errno/);
    assert.deepEqual(values, {
      glob: "inside\n",
      open: "errno 2",
      fopen: "errno 2",
      lseek: "inside\n",
      openat: "real openat\n",
    });
  }
});

Deno.test("a damaged archive is refused with its cause", async () => {
  const sound = writeTar([file("a", "x".repeat(2000)), file("b")]);
  const manifest = (text) => writeTar([file(".dbpmda/capture.json", text)]);
  const cases = {
    up: [writeTar([file("proc/../../etc/passwd")]), /member "proc\/..\/..\/etc\/passwd" leads outside/],
    short: [sound.subarray(0, 1500), /cut short/],
    header: [sound.with(2560, 1), /damaged header at byte 2560/],
    gzip: [Uint8Array.of(0x1f, 0x8b, 8, 0), /cannot be uncompressed/],
    xz: [Uint8Array.of(0xfd, 0x37, 0x7a, 0x58), /compressed with xz/],
    json: [manifest("{"), /capture.json is damaged/],
    newer: [manifest('{"format":"dbpmda-capture","version":3}'), /version 3/],
    fact: [manifest('{"format":"dbpmda-capture","version":1,"facts":[{"kind":"folder","name":"/a"}]}'), /fact 1 /],
  };
  const cwd = scratch(Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content])));
  const all = await run(daemon, Object.keys(cases).map((name) => `feed ${name}`), cwd);
  Object.values(cases).forEach(([, pattern], index) => assert.match(all[index].error, pattern));
});

Deno.test("a name of any length or bytes survives in a tar file", () => {
  const names = [1, 99, 100, 101, 988, 989, 990, 991, 4000].map((length) => `\udcff\n${"n".repeat(length)}`);
  assert.deepEqual(readTar(writeTar(names.map((name) => file(name)))).map(({ name }) => name), names);
});
