// A run that tested nothing must not pass, and each run says what it left out.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, PMDAS, records, scratch, TOOLS } from "../../support/run.js";
import { atTerminal, PROMPT, screenOf } from "../../support/terminal.js";
import { AGENTS, DEVICES } from "../fuzz/parser.js";
import { check, gistOf, reproduce } from "./findings.js";

const QUICK = "--skip memory-leak,descriptor-leak,process-leak";
const PYTHON = `open pipe /usr/bin/python3 ${PMDAS}/simple/pmdasimple.python`;

Deno.test("after an open that failed, nothing tests the agent that was open before", async () => {
  for (const opening of ["open pipe ./missing", "open agent ./missing", "open dso ./missing.so x_init 1"]) {
    const run = await records([FAULTY.pipe, opening, "check", "fuzz --cases 1", "expect faulty.number > 0"], {
      flags: ["--keep-going"],
    });
    for (const record of run.slice(2)) assert.match(record.error, /the last `open` failed/, opening);
    assert.deepEqual([run.length, run.status], [5, 2]);
  }
});

Deno.test("a DSO that crashes in its init function gets a finding from the check that follows", async () => {
  const run = await records([FAULTY.dso, "check"], { fault: "crash:init" });
  assert.deepEqual([gistOf(run.at(-1).findings), run.status], [["error crash start-up"], 3]);
  assert.match(await reproduce(run.at(-1).findings[0], "crash:init"), /SIGSEGV/);
});

Deno.test("a dead agent passes no rule that needs it to run, and fails even if its death is skipped", async () => {
  const { cwd, status } = await dbpmda([FAULTY.pipe, "check --skip crash"], {
    fault: "crash:init",
    flags: ["--junit", "r.xml"],
  });
  const passed = Deno.readTextFileSync(`${cwd}/r.xml`).matchAll(
    /classname="check [^"]*" name="([^"]*)" time="[^"]*"\/>/g,
  );
  assert.deepEqual([[...passed].map(([, name]) => name), status], [["exit", "hang", "slow-start"], 3]);
});

Deno.test("--only with rules that cannot fire fails", async () => {
  const cases = [[FAULTY.pipe, "dso-signals"], [FAULTY.pipe, "metric-removed"], [PYTHON, "memory-leak"], [
    FAULTY.dso,
    "crash --skip crash",
  ]];
  for (const [opening, only] of cases) {
    const run = await records([opening, `check --only ${only}`]);
    assert.deepEqual([run.status, /none of the chosen rules can fire/.test(run[1].error)], [3, true], only);
  }
  assert.equal((await records([FAULTY.dso, "check --only dso-signals"])).status, 0);
});

Deno.test("the report says which metrics, sources and rules were not tested, and what to do", async () => {
  const [, { untested }] = await records([AGENTS.daemon.open, `check ${QUICK}`], {
    ...AGENTS.daemon,
    cwd: scratch({ "data/settings": "limit=10\n" }),
  });
  assert.ok(untested.find(({ kind }) => kind === "metrics").names.includes("parser.reads"));
  assert.ok(untested.find(({ kind }) => kind === "sources").names.some((name) => name.endsWith(DEVICES.slice(-12))));
  assert.ok(untested.every(({ reason, advice }) => reason && advice));
  const { output, cwd } = await dbpmda([PYTHON, "check simple.color"], { flags: ["--junit", "r.xml"] });
  assert.match(output, /Not tested:\n(.*\n)* {4}5 rules \(memory-overrun, .*C agent/);
  assert.match(Deno.readTextFileSync(`${cwd}/r.xml`), /name="memory-leak"[^>]*>\s*<skipped/);
});

Deno.test("JUnit cases differ for each agent and transport", async () => {
  const commands = [FAULTY.pipe, FAULTY.dso, FAULTY.dso].flatMap((opening) => [opening, "check --only desc-type"]);
  const { cwd } = await dbpmda(commands, { flags: ["--junit", "r.xml"] });
  const names = Deno.readTextFileSync(`${cwd}/r.xml`).match(/classname="[^"]*" name="desc-type[^"]*"/g);
  assert.equal(new Set(names).size, 3);
});

Deno.test("a namespace that libpcp would refuse is a warning", async () => {
  const root = `\ufeff${Deno.readTextFileSync(`${TOOLS}/faulty/root`).replace(/#include "/g, `$&${TOOLS}/faulty/`)}`;
  const run = await records([FAULTY.pipe, "check --only namespace-syntax"], { files: { root }, flags: ["-n", "root"] });
  assert.deepEqual([gistOf(run[1].findings), run.status], [["warning namespace-syntax root:1"], 0]);
});

Deno.test("a finding's commands have no attr line that it does not need", async () => {
  const { findings } = await check("pipe", "client-anonymous", `check ${QUICK}`);
  assert.deepEqual(findings.map(({ rule }) => rule), ["crash"]);
  assert.deepEqual(findings[0].reproduce.filter((line) => line.startsWith("attr")), []);
});

Deno.test("a terminal lays a finding out in short labelled lines", async () => {
  const terminal = await atTerminal({ env: { FAULT: "crash:text", XDG_STATE_HOME: scratch() } });
  await terminal.enter(FAULTY.pipe);
  terminal.type(`check ${QUICK} faulty.colour\r`);
  await terminal.sees(/Checked 1 metric/);
  await terminal.sees(PROMPT);
  const screen = screenOf((await terminal.quit()).output).join("\n");
  assert.match(
    screen,
    /Required: An agent must survive every request\n +Seen: +on "text faulty.colour" the agent was killed by SIGSEGV\n/,
  );
  assert.match(screen, /Where: +\w+ \(misbehave\.c:\d+\)\n(?: +called by .*\n)+ +To reproduce:/);
});
