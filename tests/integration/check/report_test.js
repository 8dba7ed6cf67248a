// No false alarms, and the forms of the report.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, PMDAS, realAgent, records, SAMPLE, SIMPLE, TRANSPORTS } from "../../support/run.js";
import { check, reproduce } from "./findings.js";

for (const transport of TRANSPORTS) {
  for (
    const fault of [
      "none",
      "legal",
      "cache:fetch",
      "pool:fetch",
      "pool-files:fetch",
      "belated-pool:fetch",
      "turnover",
      "client",
      "member-cleared",
      "borrow:fetch",
      "crash:store",
    ]
  ) {
    Deno.test(`${transport}: the agent with FAULT=${fault} gives no finding`, async () => {
      const { findings, status, totals, notes } = await check(transport, fault);
      assert.deepEqual([findings, notes, status, totals.indoms], [[], [], 0, 1]);
      assert.ok(totals.metrics >= 7);
    });
  }
}

Deno.test("simple, trivial and demo give no error", async () => {
  const python = `open pipe /usr/bin/python3 ${PMDAS}/simple/pmdasimple.python`;
  const run = await records(
    [SIMPLE.pipe, SIMPLE.dso, python, "open agent trivial", "open demo"].flatMap((opening) => [opening, "check"]),
  );
  assert.deepEqual(
    run.filter(({ command }) => command === "check").map(({ totals }) => [totals.metrics > 0, totals.errors]),
    Array(5).fill([true, 0]),
  );
});

Deno.test("the linux agent's domain is found without being given", async () => {
  const [, { totals, findings }] = await records([
    `open pipe ${PMDAS}/linux/pmdalinux`,
    "check --skip memory-leak,descriptor-leak kernel.all.load disk",
  ]);
  assert.ok(totals.metrics > 50);
  assert.deepEqual(findings.filter(({ subject }) => /^(mem|network)\./.test(subject)), []);
  const [, whole] = await records([
    realAgent("xfs", 11).pipe.replace("-d 11", ""),
    "check --skip memory-leak,descriptor-leak",
  ]);
  assert.ok(whole.totals.metrics > 300);
});

Deno.test("check waits for an agent that is not ready, and leaves its state and the profile alone", async () => {
  const setup = ['store sample.long.write_me "77"', "profile 29.2 none", 'store sample.not_ready "1"'];
  const run = await records([
    SAMPLE.pipe,
    ...setup,
    "check sample.long",
    "expect sample.long.write_me == 77",
    "expect sample.bin count == 0",
  ]);
  assert.deepEqual(run[4].findings, []);
  assert.equal(run.status, 0);
});

Deno.test("a descriptor that changes once instances are listed is found", async () => {
  const { findings } = await check("pipe", "order-units");
  assert.deepEqual(findings.map(({ rule, subject }) => [rule, subject]), [["order-desc", "faulty.ratio"]]);
  assert.match(await reproduce(findings[0], "order-units"), /Units: none[^]*Units: count/);
});

Deno.test("an agent with another's domain number has many findings, and one error", async () => {
  const [, { findings, totals }] = await records([SIMPLE.pipe.replace("253", "60"), "check"]);
  assert.ok(findings.length > 1000);
  assert.equal(totals.errors, 1);
});

Deno.test("the proc agent needs no attr lines", async () => {
  const [, { totals }] = await records([realAgent("proc", 3).pipe, "check proc.psinfo.pid"]);
  assert.deepEqual([totals.metrics, totals.metricsWithValues], [1, 1]);
});

Deno.test("a lookup by an instance's first word must work", async () => {
  const { findings } = await check("pipe", "first-word");
  assert.deepEqual(findings.map(({ rule, reproduce }) => [rule, reproduce.at(-1)]), [[
    "instance-lookup",
    'instance 400.0 "green"',
  ]]);
});

Deno.test("an answer that is wrong only in a fresh agent is found", async () => {
  const { findings: [finding, ...others] } = await check("pipe", "cold-lookup");
  assert.deepEqual([finding.rule, others], ["instance-lookup", []]);
  assert.match(finding.message, /in a fresh agent/);
  assert.match(await reproduce(finding, "cold-lookup"), /Unknown or illegal instance[^]*name: "/);
});

Deno.test("counters that wrap in large steps are legal", async () => {
  const [, { findings, totals }] = await records([SAMPLE.dso, "check sample.wrap"]);
  assert.deepEqual([findings.filter(({ rule }) => rule === "counter-backwards"), totals.metricsWithValues], [[], 4]);
});

for (const [fault, words] of [["worn", /after many requests/], ["refuse-repeat", /each alone did not/]]) {
  Deno.test(`FAULT=${fault}: a fetch that fails only later, or only in company, is an error`, async () => {
    const { findings, totals } = await check("dso", fault);
    assert.deepEqual([findings[0].rule, totals.errors], ["fetch-error", 1]);
    assert.match(findings[0].message, words);
    assert.match(await reproduce(findings[0], fault), /Cannot allocate memory|Invalid argument/);
  });
}

Deno.test("named subtrees and skipped rules limit the check", async () => {
  assert.deepEqual((await check("pipe", "desc-type", "check faulty.dynamic faulty.words")).findings, []);
  assert.deepEqual((await check("pipe", "desc-type", "check --skip desc-type")).findings, []);
  assert.match((await check("pipe", "none", "check --skip nonsense")).error, /no rule "nonsense"/);
});

Deno.test("a check that cannot run fails the run", async () => {
  assert.equal((await dbpmda(["check"])).status, 3);
  const { output, status } = await dbpmda([SIMPLE.pipe, "check"], {
    flags: ["-n", "root"],
    files: { root: "root { a 1:0:0 b 2:0:0 }" },
  });
  assert.match(output, /the namespace has no names for the agent/);
  assert.equal(status, 3);
});

Deno.test("the text folds repeats and ends with totals, and JUnit has every finding", async () => {
  const { output, cwd } = await dbpmda([FAULTY.pipe, "check"], {
    fault: "order-desc",
    flags: ["--junit", "report.xml", "--skip", "memory-leak"],
  });
  assert.match(
    output,
    /\nerror \[order-desc\] faulty\.\S+\n.*\n +1 more: faulty\.\S+\n +To reproduce:\n[^]*\nChecked 7 metrics .*: 1 error, 0 warnings\n$/,
  );
  const report = Deno.readTextFileSync(`${cwd}/report.xml`);
  assert.match(report, /<testsuites [^>]*failures="2" errors="0" skipped="1"/);
  assert.match(report, /name="desc-type" time="0.000"\/>/);
});
