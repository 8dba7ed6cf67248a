// Damage for special clients, failed allocations, overruns, and an agent that starts not ready.
import assert from "node:assert/strict";
import { records, scratch, TOOLS } from "../../support/run.js";
import { AGENTS, assertFound, fuzz } from "./parser.js";

const boxes = () => ({
  open: `open pipe ${TOOLS}/boxes/pmdaboxes`,
  flags: ["-n", `${TOOLS}/boxes/root`],
  cwd: scratch({ "box.json": '{"Pid":4711,"Name":"shop"}\n' }),
});

for (const [fault, attribute] of [["container", "container"], ["user", "userid"]]) {
  Deno.test(`damage that breaks the agent only for a client that names a ${fault} is found`, async () => {
    const { reproduce } = await assertFound(boxes(), fault, "--cases 200", { rule: "crash", function: "value_of" });
    assert.deepEqual(reproduce.filter((line) => line.startsWith("attr")).map((line) => line.split('"')[1]), [
      attribute,
    ]);
  });
}

Deno.test("an overrun that crashes at one place after another is one finding", async () => {
  await assertFound(boxes(), "overrun", "--cases 400", { rule: "crash", damage: "having a long field" });
});

Deno.test("what leaks when an allocation fails is an error, and a crash then is a warning", async () => {
  const operands = "--cases 130 parser.mean";
  const { reproduce } = await assertFound(AGENTS.daemon, "allocation-leak", operands, {
    rule: "memory-leak",
    severity: "error",
  });
  assert.ok(reproduce.some((line) => /^probe fail \d+$/.test(line)));
  const { findings, status } = await fuzz(AGENTS.DSO, "unchecked", operands);
  assert.deepEqual([findings.map(({ rule, severity }) => `${severity} ${rule}`), status], [["warning crash"], 0]);
  const again = await records(findings[0].reproduce, { ...AGENTS.DSO, fault: "unchecked" });
  assert.match(again.output, /SIGSEGV/);
});

Deno.test("sources and fuzz see the metric of an agent that starts not ready", async () => {
  const agent = boxes();
  const commands = [agent.open, "sources", "fuzz --cases 30"];
  const [, { sources }, { totals, findings }] = await records(commands, { ...agent, fault: "slow-start" });
  assert.deepEqual(sources.map(({ metrics }) => metrics), [["boxes.pid"]]);
  assert.deepEqual([totals.sourcesReached, findings], [1, []]);
});
