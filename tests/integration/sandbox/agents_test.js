// The commands that start copies change nothing, and real agents see the same machine in a copy.
import assert from "node:assert/strict";
import { BINARY, outputOf, realAgent, records, scratch } from "../../support/run.js";
import { FLAGS, machine, OPEN } from "../inputs/rare_ways.js";
import { confined, namesIn, openFolder, stateOf } from "./confined.js";

for (const [name, open] of Object.entries(OPEN)) {
  Deno.test(`\`sources\` and \`fuzz\` leave the files of a ${name} agent alone, and none of their own`, async () => {
    const [cwd, TMPDIR] = [machine({ "queue/b": "real" }), openFolder()];
    const before = stateOf(cwd);
    const commands = [open, "sources", "fuzz --seed 1 --jobs 1 --cases 150"];
    const [, { sources }, { findings }] = await records(commands, { flags: FLAGS, cwd, env: { TMPDIR } });
    assert.ok(sources.some(({ name }) => name.endsWith("data/total")));
    assert.deepEqual(findings, []);
    assert.deepEqual(stateOf(cwd), before);
    assert.deepEqual(namesIn(TMPDIR), []);
  });
}

Deno.test("the linux and proc agents give the same instances inside as outside", async () => {
  const ofThisProcess = ["io.rchar", "psinfo.exe", "psinfo.cwd", "psinfo.environ", "fd.count", "memory.maps"];
  const commands = [
    ...[
      realAgent("linux", 60).dso,
      "fetch filesys.capacity network.interface.mtu disk.dev.read kernel.percpu.cpu.user",
    ],
    ...[realAgent("proc", 3).pipe + " -A", "profile 3.9 none", `profile 3.9 add ${Deno.pid}`],
    `fetch ${ofThisProcess.map((name) => `proc.${name}`).join(" ")}`,
  ];
  const command = [BINARY, "--json", ...commands.flatMap((line) => ["-c", line])];
  const instancesIn = (output) =>
    output.split("\n").filter((line) => line.startsWith("{")).flatMap((line) => JSON.parse(line).metrics ?? [])
      .map(({ name, values }) => [name, values?.map(({ inst }) => inst)]);
  const outside = instancesIn(await outputOf(command, { cwd: scratch() }));
  const { output, notes } = await confined([command]);
  assert.deepEqual(outside.at(4), ["proc.io.rchar", [Deno.pid]]);
  if (!notes.some((note) => /Landlock stands in/.test(note))) assert.deepEqual(instancesIn(output), outside);
});
