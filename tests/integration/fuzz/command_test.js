// Sound agents, sequences of requests, and all that `fuzz` has in common with `check`.
import assert from "node:assert/strict";
import { BINARY, dbpmda, isRunning, records, scratch, until } from "../../support/run.js";
import { atTerminal, PROMPT, screenOf } from "../../support/terminal.js";
import { AGENTS, assertFound, DEVICES, FOLDER, fuzz, HELPER, SETTINGS, TABLE } from "./parser.js";

const { daemon } = AGENTS;
const OF_TABLE = "--cases 130 parser.mean";

for (const [name, agent] of Object.entries(AGENTS)) {
  Deno.test(`a sound ${name} agent gives no finding, and reads the damage of each source`, async () => {
    const { findings, status, sources, notReached, totals } = await fuzz(agent, undefined, "--cases 260 --store");
    assert.deepEqual([findings, status, notReached, totals.cases], [[], 0, [], 260]);
    const names = sources.map(({ name }) => name).filter((name) => name !== DEVICES);
    assert.deepEqual(names.sort(), [SETTINGS, TABLE, HELPER]);
  });
}

Deno.test("a sound agent gives no finding under random damage, which follows the systematic", async () => {
  const { findings, sources, notes } = await fuzz(daemon, undefined, "--cases 1500 parser.mean");
  assert.deepEqual([findings, notes, sources.map(({ isComplete }) => isComplete)], [[], [], [true, true]]);
});

Deno.test("a dynamic metric whose type depends on the input is judged by the type that it has now", async () => {
  const { findings, sources } = await fuzz(AGENTS.Python, undefined, "--cases 300 parser.limit");
  assert.deepEqual(findings, []);
  assert.ok(sources.find(({ name }) => name === SETTINGS).delivered >= 8);
});

Deno.test("sequences of requests find what odd names and departing clients do", async () => {
  await assertFound(daemon, "long-lookup", "--cases 300", { rule: "memory-overrun", source: undefined });
  const { reproduce } = await assertFound(daemon, "reused-client", "--cases 300", { rule: "double-free" });
  assert.equal(reproduce.filter((command) => /^client \d+ close$/.test(command)).length, 1);
});

Deno.test("fuzz stores only with --store", async () => {
  assert.deepEqual((await fuzz(daemon, "store", "--cases 300 parser.limit")).findings, []);
  const { reproduce } = await assertFound(daemon, "store", "--cases 300 --store parser.limit", { rule: "crash" });
  assert.deepEqual(reproduce, [daemon.open, 'store parser.limit "0"']);
});

Deno.test("a copy that refuses to start is not blamed for what is in another process's log", async () => {
  const cwd = scratch({ "data/settings": "limit=10\n" });
  for (const name of ["pmdaparser.log", "parser.log"]) {
    Deno.writeTextFileSync(`${cwd}/${name}`, "Illegal division by zero at other.pl line 3.\n");
    Deno.utimeSync(`${cwd}/${name}`, new Date(), new Date(Date.now() + 86_400_000));
  }
  assert.deepEqual((await fuzz({ ...daemon, cwd }, undefined, "--cases 40 parser.limit")).findings, []);
});

Deno.test("a crash that needs no damage blames no source, and does not stop the run", async () => {
  const { findings, notReached } = await fuzz(daemon, "healthy", "--cases 260");
  assert.deepEqual(findings.map(({ source, reproduce }) => [source, reproduce]), [[undefined, [
    daemon.open,
    "instance 421.0",
  ]]]);
  assert.deepEqual(notReached, []);
});

Deno.test("an agent that hangs on healthy input is reported, and its other metrics are still fuzzed", async () => {
  const all = await records([daemon.open, "timeout 2", "fuzz --cases 200"], { ...daemon, fault: "stuck" });
  const { findings, notes, sources } = all.at(-1);
  assert.deepEqual(findings.map(({ rule, subject }) => [rule, subject]), [["hang", "parser.reads"]]);
  assert.match(notes.join("\n"), /some metrics were left out/);
  assert.ok(sources.find(({ name }) => name === HELPER).delivered > 0);
});

Deno.test("a seed gives the same cases, however many jobs share them, and another seed gives others", async () => {
  const casesOf = async (operands) => {
    const folder = scratch({ "logging": `#!/bin/sh\nREAD_LOG_FD=9 exec ${BINARY} "$@" 9>>"$0.log"` });
    Deno.chmodSync(`${folder}/logging`, 0o755);
    await fuzz({ ...daemon, program: `${folder}/logging` }, undefined, `--cases 900 ${operands} parser.mean`);
    return Deno.readTextFileSync(`${folder}/logging.log`).split("\n").sort();
  };
  const first = await casesOf("--jobs 1");
  assert.deepEqual(await casesOf("--jobs 3"), first);
  assert.notDeepEqual(await casesOf("--seed 2"), first);
});

Deno.test("fuzz says which sources it did not get to", async () => {
  const { notReached, notes } = await fuzz(daemon, undefined, "--cases 1");
  assert.deepEqual(notReached.sort(), [DEVICES, SETTINGS, HELPER]);
  assert.match(notes.join("\n"), /did not get to 3 sources: .*data\/settings/);
});

Deno.test("fuzz damages what the user has fed, and its commands bring that along", async () => {
  const feeds = [`feed ${TABLE} text $'heading\\nnvme0: 1 2\\n'`, `feed ${SETTINGS} text "limit=3"`];
  const all = await records([...feeds, daemon.open, `fuzz ${OF_TABLE}`], { ...daemon, fault: "negative-number" });
  const [{ reproduce }] = all.at(-1).findings;
  assert.deepEqual(reproduce.slice(0, 2), feeds);
  assert.match(reproduce[2], /nvme0: -1/);
});

Deno.test("a baseline leaves out known findings, and tells of those that have gone", async () => {
  const file = `${scratch()}/known.json`;
  assert.equal((await fuzz(daemon, "blank-line", `${OF_TABLE} --write-baseline ${file}`)).status, 0);
  const known = await fuzz(daemon, "blank-line", `${OF_TABLE} --seed 2 --baseline ${file}`);
  assert.deepEqual([known.status, known.findings, known.baseline], [0, [], { known: 1, gone: [] }]);
  const other = await fuzz(daemon, "empty", `${OF_TABLE} --baseline ${file}`);
  assert.deepEqual([other.status, other.findings.length, other.baseline.gone], [3, 1, []]);
  const mended = await fuzz(daemon, undefined, `--cases 1200 --baseline ${file}`);
  assert.deepEqual(mended.baseline.gone, [{ rule: "crash", subject: TABLE, request: "fuzz parse_line" }]);
});

Deno.test("a skip names a rule, and may name a source or a subtree", async () => {
  const counts = [];
  for (const skip of ["crash", `crash:${TABLE}`, "crash:parser", `crash:${SETTINGS}`]) {
    counts.push((await fuzz(daemon, "blank-line", `${OF_TABLE} --skip ${skip}`)).findings.length);
  }
  assert.deepEqual(counts, [0, 0, 0, 1]);
});

Deno.test("findings are failures in a JUnit report, and plain output has their commands", async () => {
  const junit = `${scratch()}/report.xml`;
  const options = { ...daemon, flags: [...daemon.flags, "--junit", junit], fault: "missing" };
  const { output, status } = await dbpmda([daemon.open, `fuzz --seed 1 ${OF_TABLE}`], options);
  assert.equal(status, 3);
  assert.ok(output.includes(`error [crash] ${TABLE}\n`) && output.includes(`  feed ${TABLE} error ENOENT\n`), output);
  assert.match(output, /^Ran 130 cases on 2 of 2 sources in [\d.]+ s, with seed 1: 1 error, 0 warnings$/m);
  assert.match(Deno.readTextFileSync(junit), /name="crash: [^"]*data\/table"[^>]*>\s*<failure/);
});

Deno.test("fuzz refuses bad operands, and agents that the probe cannot enter", async () => {
  const cwd = scratch();
  const refusals = [
    [[], "fuzz", /No PMDA/],
    [["open demo"], "fuzz", /the probe cannot enter it/],
    [[`open pipe /usr/bin/env -u LD_PRELOAD ${FOLDER}/pmdaparser`], "fuzz", /the probe cannot enter this agent/],
    [[daemon.open], "fuzz nothing.here", /no metric at or below nothing\.here/],
    [[daemon.open], "fuzz --seconds 0", /above 0/],
    [[daemon.open], "fuzz --jobs 0", /out of range/],
    [[daemon.open], "fuzz --skip nonsense", /no rule "nonsense"/],
    [[daemon.open], `fuzz --baseline ${cwd}/none.json`, /none\.json/],
    [[daemon.open], "probe", /`probe on` must come before/],
  ];
  for (const [before, command, pattern] of refusals) {
    const all = await records([...before, command], daemon);
    assert.match(all.at(-1).error, pattern);
    assert.notEqual(all.status, 0);
  }
});

Deno.test("probe sees nothing in a sound agent, and nothing is left of it after `probe off`", async () => {
  const fetches = ["fetch parser.reads parser.helper", "probe"];
  const all = await records(["probe on", daemon.open, ...fetches, ...fetches, "probe off", "reopen", "probe"], daemon);
  assert.deepEqual([all[3].findings, all[5].findings, all.at(-1).ok], [[], [], false]);
});

function descendantsOf(pid) {
  try {
    const children = Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
    return children.flatMap((child) => [child, ...descendantsOf(child)]);
  } catch {
    return [];
  }
}

Deno.test("a terminal shows progress and findings as they come, and Ctrl-C ends with the report so far", async () => {
  const terminal = await atTerminal({
    flags: daemon.flags,
    cwd: FOLDER,
    env: { FAULT: "missing", XDG_STATE_HOME: scratch() },
  });
  await terminal.enter(daemon.open);
  const before = descendantsOf(terminal.pid);
  terminal.type("fuzz --seconds 1000\r");
  await terminal.sees(/To reproduce:[^]*Fuzzing, \d+ of 1000 s: \d+ cases on \d of 4 sources, 1 finding/);
  const crew = descendantsOf(terminal.pid).filter((pid) => !before.includes(pid));
  assert.ok(crew.length >= navigator.hardwareConcurrency);
  terminal.type("\x03");
  await terminal.sees(/Stopped after \d+ cases .*: 1 error/);
  await terminal.sees(PROMPT);
  await until(() => !crew.some(isRunning));
  assert.match(await terminal.enter("fetch parser.limit"), /value 10/);
  const { output } = await terminal.quit();
  assert.equal(screenOf(output).filter((line) => line.startsWith("error [crash]")).length, 1);
});
