// Scripts, exit statuses and JSON.
import assert from "node:assert/strict";
import { allCommands } from "../../../src/commands/table.ts";
import { dbpmda, FAULTY, records, ROOT, SAMPLE, scratch, SIMPLE } from "../../support/run.js";

Deno.test("-c runs in order before the script, source nests, and stdin is left alone", async () => {
  const files = { main: "source inner\ndesc demo.load\n", inner: "desc demo.uptime\n" };
  const { output } = await dbpmda(["status"], {
    files,
    flags: ["-c", "open demo", "-c", "desc demo.hostname", "main"],
  });
  assert.deepEqual(output.match(/^PMID: .*|Namespace/gm), ["PMID: 509.0.0", "PMID: 509.0.1", "PMID: 509.0.2"]);
});

Deno.test("errors give the file and line", async () => {
  const { output, status } = await dbpmda([], {
    files: { main: "open demo\n\nsource inner\ndesc 509.9.9\n", inner: "# note\ntimer x\n" },
    flags: ["main"],
  });
  assert.match(output, /inner:2: Error: syntax error[^]*main:4: failed: desc 509\.9\.9/);
  assert.equal(status, 0);
});

const STATUSES = [
  [0, "failed commands in a plain run", [], ["bogus", "desc simple.color"]],
  [0, "a clean strict run", ["--strict"], [SIMPLE.pipe, "expect simple.numfetch == 1"]],
  [1, "a missing script", ["absent"], []],
  [1, "an unwritable report", ["--junit", "absent/report.xml"], []],
  [2, "a syntax error under --strict", ["--strict"], ["bogus", "timer"]],
  [2, "a refusal under --strict", ["--strict"], [SIMPLE.pipe, "desc 253.9.9", "timer"]],
  [2, "no agent under --strict", ["--strict"], ["fetch simple.color", "timer"]],
  [2, "an agent that does not start under --strict", ["--strict"], ["open pipe /bin/true", "timer"]],
  [3, "a failed expect under --strict", ["--strict"], [SIMPLE.pipe, "expect simple.numfetch == 2", "timer"]],
  [3, "a failed expect before one that passes", [], [
    SIMPLE.pipe,
    "expect simple.numfetch < 0",
    "expect simple.numfetch > 0",
  ]],
  [3, "an expect that does not parse", [], [SIMPLE.pipe, "expect simple.numfetch is 1"]],
];

for (const [expected, title, flags, commands] of STATUSES) {
  Deno.test(`status ${expected} for ${title}`, async () => {
    const { status, output } = await dbpmda(commands, { flags });
    assert.equal(status, expected, output);
    assert.doesNotMatch(output, /timer on \| off/);
  });
}

Deno.test("every command gives one JSON record, and has help with an example", async () => {
  const names = allCommands().map(({ name }) => name).filter((name) => name !== "quit");
  // Without a folder, audit would run every agent of the installation.
  const lines = names.map((name) => name === "audit" ? "audit ." : name);
  const run = await records(["# note", "", ...lines, ...names.map((name) => `help ${name}`), "quit"], {
    flags: ["-ie"],
  });
  assert.deepEqual(run.map(({ command }) => command), [...names, ...names.map(() => "help"), "quit"]);
  assert.ok(run.every(({ ok, error }) => ok === (error === undefined)));
  names.forEach((name, index) => assert.match(run[names.length + index].text, new RegExp(`Example:\n +${name}`)));
});

Deno.test("JSON values are typed, and lose nothing", async () => {
  const store = (type, value) => `store sample.${type}.write_me "${value}"`;
  const fetch = `fetch ${
    ["ulong", "longlong", "ulonglong", "double", "float", "aggregate"].map((type) => `sample.${type}.write_me`).join(
      " ",
    )
  }`;
  const run = await records([
    SAMPLE.pipe,
    store("ulong", 4294967295),
    store("longlong", "-9223372036854775808"),
    store("ulonglong", "18446744073709551615"),
    store("double", "-0"),
    store("float", "nan"),
    fetch,
  ]);
  assert.deepEqual(run.at(-1).metrics.map(({ values }) => values[0].value), [
    4294967295,
    "-9223372036854775808",
    "18446744073709551615",
    -0,
    "NaN",
    { hex: "3133" },
  ]);
  const [, odd] = await records([FAULTY.dso, "fetch faulty.words faulty.ratio"], { fault: "odd-text" });
  assert.deepEqual(odd.metrics.map(({ values }) => values[0].value), [{
    text: "caf\ufffd <&> \x1b[31m",
    hex: "636166e9203c263e201b5b33316d",
  }, "-Infinity"]);
});

Deno.test("JSON has the fields that docs/json.md gives", async () => {
  const run = await records([
    SIMPLE.dso,
    "desc simple.color",
    "getiname on",
    "fetch simple.color 253.9.9",
    "instance 253.0 1",
    "label instances 253.0",
    "desc 253.9.9",
  ]);
  assert.deepEqual(run[1], {
    command: "desc",
    ok: true,
    input: "desc simple.color",
    name: "simple.color",
    pmid: "253.0.1",
    type: "32",
    indom: "253.0",
    semantics: "instant",
    units: "none",
  });
  assert.deepEqual(run[4].instances, [{ inst: 1, name: "green" }]);
  assert.equal(run[5].sets.length, 3);
  assert.deepEqual([run[6].errorCode, run[6].errorName, run[6].file, run[6].line], [-12358, "PM_ERR_PMID", "stdin", 7]);
  const [, , { metrics }] = await records([SIMPLE.pipe, "getiname on", "fetch simple.color"]);
  assert.deepEqual(metrics[0].values[1], { inst: 1, name: "green", value: 101 });
});

Deno.test("JSON unpacks event records", async () => {
  const run = await records([SAMPLE.pipe, ...Array(4).fill("fetch sample.event.records")]);
  const parameters = run.slice(1).flatMap(({ metrics }) => metrics[0].values).flatMap(({ value }) => value).flatMap((
    event,
  ) => event.parameters);
  assert.deepEqual(parameters.find(({ type }) => type === "64"), {
    name: "sample.event.param_64",
    pmid: "29.0.130",
    type: "64",
    value: "-3",
  });
});

Deno.test("under --json what a DSO prints goes to stderr, and a crash is in the record", async () => {
  for (const flags of [[], ["--in-process"]]) {
    const run = await records([FAULTY.dso, "fetch faulty.colour"], { fault: "print:fetch", flags });
    assert.equal(run[1].ok, true);
    assert.match(run.errors, /debugging/);
  }
  const [, { postMortem }] = await records([FAULTY.dso, "fetch faulty.colour"], { fault: "crash:fetch" });
  assert.deepEqual([postMortem.signal, postMortem.inFlight], ["SIGSEGV", "fetch faulty.colour (400.0.3)"]);
});

Deno.test("the example scripts pass", async () => {
  const cwd = scratch();
  Deno.symlinkSync(`${ROOT}/examples`, `${cwd}/examples`);
  for (const script of ["simple.dbpmda", "tour.dbpmda", "dice/test.dbpmda"]) {
    const { status, output } = await dbpmda([], { flags: ["--strict", `examples/${script}`], cwd });
    assert.equal(status, 0, output);
    assert.match(output, /^ok: expect[^]*0 errors/m);
  }
});

Deno.test("--keep-going runs every command, reports each failure, and fails as --strict does", async () => {
  const commands = [SIMPLE.pipe, "fecth simple.color", "desc 253.9.9", "expect simple.numfetch == 1"];
  const flags = ["--keep-going", "--junit", "r.xml"];
  const { status, output, cwd } = await dbpmda(commands, { flags });
  assert.equal(status, 2);
  assert.match(output, /stdin:2: failed[^]*stdin:3: failed[^]*ok: expect[^]*2 failures, at stdin:2, stdin:3\n$/);
  assert.match(Deno.readTextFileSync(`${cwd}/r.xml`), /tests="3" failures="2"/);
  assert.equal((await dbpmda([...commands, "expect simple.numfetch == 1"], { flags })).status, 3);
  assert.equal((await dbpmda([commands[0], commands[3]], { flags })).status, 0);
  const closing = await dbpmda([FAULTY.dso, "fetch faulty.number"], { flags, fault: "crash:end" });
  assert.equal(closing.status, 2);
  assert.match(Deno.readTextFileSync(`${closing.cwd}/r.xml`), /name="closing the agent"[^]*SIGSEGV/);
});

Deno.test("help gives each command a line, and explains a rule, and --help a command", async () => {
  const asked = ["help", "help desc-missing", "help rules", "check --help", "open agent --help", "help open"];
  const [list, rule, rules, check, agent, open] = (await records(asked)).map(({ text }) => text);
  for (const { name } of allCommands()) assert.match(list, new RegExp(`^  ${name} +[A-Z].{9,64}$`, "m"));
  assert.match(rule, /Rule desc-missing \(error\)[^]*Fix: /);
  assert.match(rules, /desc-missing/);
  assert.match(check, /Example:\n +check/);
  assert.equal(agent, open);
  assert.match((await dbpmda(["help"])).output, /^help \[ command \]\n\nattr name \[value\]\n/);
});
