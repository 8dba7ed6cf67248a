// `audit --base`: only what a change has brought.
import assert from "node:assert/strict";
import { BUILD_RULES } from "../../../src/rules/catalogue/builds.ts";
import { outputOf, scratch } from "../../support/run.js";
import { assertFindings, assertStatuses, audit, QUICK, SCRIPT, TANK, tankTree } from "./trees.js";

const WITH_SCRIPT = {
  "agents/scripted/pmdascripted.python":
    `import sys\nsys.path.append(sys.path[0] + "/../../lib")\nimport shared\n${SCRIPT}`,
  "lib/shared.py": "",
};
const base = await tankTree({ defects: ["LEAK"], files: WITH_SCRIPT });

Deno.test("agents that are the same are skipped, though built elsewhere, wherever the base is pointed", async () => {
  const cwd = await tankTree({ defects: ["LEAK"], files: { ...WITH_SCRIPT, "README": "New words" } });
  for (const operands of [`${base} .`, `${base} agents`, `${base}/agents agents`, "before ."]) {
    if (operands === "before .") await outputOf(["cp", "-a", base, `${cwd}/before`]);
    const result = await audit(`--base ${operands}`, { cwd });
    assertStatuses(result, ["scripted null unchanged", "tank null unchanged"]);
    assert.equal(result.status, 0);
  }
});

Deno.test("a change to a library or a module of the tree is a change to its users", async () => {
  const files = {
    ...WITH_SCRIPT,
    "lib/shared.py": "1 // 0",
    "lib/capacity.c": "int capacity(void) { return *(volatile int *)0; }",
  };
  const cwd = await tankTree({ defects: ["LEAK"], files });
  const result = await audit(`${QUICK} --seconds 0 --base ${base} agents`, { cwd });
  const findings = result.findings.filter(({ rule }) => !(rule in BUILD_RULES));
  assertFindings({ findings }, ["scripted pipe exit start-up", "tank pipe crash tank.size"]);
});

Deno.test("old faults are left out though their lines and functions have moved", async () => {
  const faulty = { defects: ["UNCHECKED_OPEN"], files: { "agents/tank/help": "" } };
  const source = `\n\n\n#define UNCHECKED_OPEN\n${TANK.replaceAll("read_level", "level_from_file")}`;
  const cwd = await tankTree({ files: { ...faulty.files, "agents/tank/tank.c": source } });
  const result = await audit(`${QUICK} --cases 100 --base ${await tankTree(faulty)} .`, { cwd });
  assertFindings(result, []);
  assert.deepEqual([result.totals.inBase, result.status], [3, 0]);
});

Deno.test("a new leak is told from an old one in the same steps", async () => {
  const cwd = await tankTree({ defects: ["LEAK", "SECOND_LEAK"], files: WITH_SCRIPT });
  const result = await audit(`--cases 100 --base ${base} .`, { cwd });
  assertStatuses(result, ["scripted null unchanged", "tank pipe failed"]);
  assert.deepEqual(result.findings.map((finding) => `${finding.rule} ${finding.function}`), ["memory-leak complain"]);
  assert.equal(result.status, 3);
});

Deno.test("an agent that no longer starts is an error, a new one is tested, and a removed one is named", async () => {
  const needy = `import no_such_module\n${SCRIPT}`;
  const before = scratch({ "a/pmdaa.python": SCRIPT, "b/pmdab.python": needy, "c/pmdac.python": SCRIPT });
  const cwd = scratch({ "a/pmdaa.python": needy, "b/pmdab.python": `${needy}\n`, "d/pmdad.python": SCRIPT });
  const result = await audit(`${QUICK} --seconds 0 --base ${before} .`, { cwd, fault: "raise" });
  assertStatuses(result, ["a pipe failed", "b pipe not-run", "c null removed", "d pipe failed"]);
  assertFindings(result, ["a pipe exit start-up", "c undefined metric-removed c", "d pipe traceback scripted.second"]);
  assert.match(result.findings[0].seen, /ran before the change, and now does not: ModuleNotFoundError/);
});

Deno.test("a value that a change has altered is found by comparing the builds", async () => {
  const files = { ...WITH_SCRIPT, "lib/capacity.c": "int capacity(void) { return 101; }" };
  const cwd = await tankTree({ defects: ["LEAK"], files });
  assertFindings(await audit(`${QUICK} --seconds 0 --base ${base} .`, { cwd }), ["tank pipe value-changed tank.size"]);
});
