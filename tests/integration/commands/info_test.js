import assert from "node:assert/strict";
import { globPattern } from "../../../src/language/glob.ts";
import { fit } from "../../../src/output/layout.ts";
import { readableQuantity } from "../../../src/output/quantities.ts";
import { dbpmda, FAULTY, records, ROOT, SAMPLE, SIMPLE, TRANSPORTS } from "../../support/run.js";
import { atTerminal, withoutStyles } from "../../support/terminal.js";

const namesIn = ({ metrics }) => metrics.map(({ name }) => name);

for (const transport of TRANSPORTS) {
  Deno.test(`info lists the static and dynamic metrics of a ${transport} agent, and no others`, async () => {
    const [, listing] = await records([SAMPLE[transport], "info"]);
    const names = namesIn(listing);
    assert.ok(names.includes("sample.long.one") && names.includes("sample.secret.foo.two"));
    assert.deepEqual(names.filter((name) => !name.startsWith("sample.")), []);
    assert.equal(listing.metrics[names.indexOf("sample.long.one")].type, "32");
    assert.equal(listing.metrics[names.indexOf("sample.bad.unknown")].errorName, "PM_ERR_PMID");
  });

  Deno.test(`info NAME has the descriptor, help, labels and named values from a ${transport} agent`, async () => {
    const [, listing, details] = await records([SIMPLE[transport], "info", "info simple.color 253.0.0"]);
    const [color, count] = details.metrics;
    assert.equal(listing.metrics[0].oneLine, "Number of pmFetch operations.");
    assert.deepEqual([color.pmid, color.type, color.indom], ["253.0.1", "32", "253.0"]);
    assert.match(color.help, /has 3 instances/);
    assert.deepEqual(color.labels, { role: "testing", indom_name: "color", model: "RGB" });
    assert.deepEqual(color.values[1], { inst: 1, name: "green", value: 101 });
    assert.deepEqual([count.name, count.values[0].value], ["simple.numfetch", 2], "a listing fetches nothing");
  });
}

Deno.test("info takes subtrees and globs, and fails on one that matches nothing", async () => {
  const chosen = {
    "simple.time": ["simple.time.user", "simple.time.sys"],
    "*.s?s, simple.time.": ["simple.time.sys", "simple.time.user"],
    "simple.[cn]o*": ["simple.color", "simple.now"],
    "*.time": ["simple.time.user", "simple.time.sys"],
  };
  const wrong = ["simple.colr", "simple.color x*", "sample.long", "[z-a]"];
  const [, ...run] = await records([SIMPLE.pipe, ...[...Object.keys(chosen), ...wrong].map((each) => `info ${each}`)]);
  assert.deepEqual(run.slice(0, -wrong.length).map(namesIn), Object.values(chosen));
  assert.deepEqual(run.slice(-wrong.length).map(({ ok }) => ok), wrong.map(() => false));
  assert.equal(globPattern(`${"*a".repeat(30)}*b`).test("a".repeat(200)), false);
});

Deno.test("info finds the names of an agent that is in no namespace, and fetch can then use them", async () => {
  const run = await records([`open pipe python3 ${ROOT}/examples/dice/pmdadice.python`, "info", "fetch dice.throws"]);
  assert.deepEqual(namesIn(run[1]).sort(), ["dice.face", "dice.throws"]);
  assert.equal(run[2].metrics[0].values[0].value, 0);
});

Deno.test("info keeps what it had learnt when the agent dies", async () => {
  const [, record] = await records([FAULTY.dso, "info faulty"], { fault: "crash:fetch" });
  assert.deepEqual([record.ok, namesIn(record)], [false, ["faulty.number", "faulty.counter", "faulty.words"]]);
  assert.equal(record.postMortem.inFlight, "fetch faulty.colour (400.0.3)");
});

Deno.test("a terminal gets info cut to fit, with the way to see the rest; a pipe gets it whole", async () => {
  const terminal = await atTerminal();
  await terminal.enter(SAMPLE.pipe);
  const shown = async (command) => withoutStyles(await terminal.enter(command));
  const listing = await shown("info");
  assert.match(listing, /and \d+ more: sample\.[^]*`info --all` lists all \d+/);
  assert.deepEqual(listing.split("\n").filter((line) => line.length > 100), []);
  assert.match(await shown("info sample.hordes.one"), /and 460 more values\. `info --all sample\.hordes\.one`/);
  assert.match(await shown("info sample.*long"), /more metrics\. `info --all sample\.\*long` shows all/);
  assert.match(await shown("info --all sample.hordes.one"), /499 +499 +499/);
  await terminal.quit();
  const { output } = await dbpmda([SAMPLE.pipe, "info", "info sample.hordes.one"]);
  assert.match(output, /^sample\.secret\.foo\.two +[^]*499 +499 +499/m);
});

Deno.test("sizes and times get a readable unit", () => {
  const none = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
  const cases = [
    [20712828, { dimSpace: 1, scaleSpace: 1 }, "19.8 GiB"],
    [1023, { dimSpace: 1 }, undefined],
    [0, { dimSpace: 1 }, undefined],
    [-1536, { dimSpace: 1, dimTime: -1, scaleTime: 3 }, "-1.5 KiB/s"],
    [90000, { dimTime: 1, scaleTime: 2 }, "1.5 min"],
    [59, { dimTime: 1, scaleTime: 3 }, undefined],
    [1e6, { dimTime: 1, dimCount: -1 }, undefined],
    [1e6, { dimTime: 1, scaleTime: 9 }, undefined],
  ];
  for (const [value, units, text] of cases) assert.equal(readableQuantity(value, { ...none, ...units }), text);
  assert.equal(fit("日本語の名前", 7), "日本語…");
});
