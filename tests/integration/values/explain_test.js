import assert from "node:assert/strict";
import { dbpmda } from "../../support/run.js";
import { AGENTS, optionsFor, run } from "./agents.js";

/** By the last name of each metric, and its instance. */
function textsOf({ metrics }) {
  const entries = metrics.flatMap(({ name, values }) =>
    values.map(({ instance, text }) => [[name.split(".")[1], instance].filter(Boolean).join(" "), text])
  );
  return Object.fromEntries(entries);
}

function assertTexts(record, expected) {
  const texts = textsOf(record);
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, texts[key]])), expected);
}

Deno.test("explain prints a formula, and the lines that it comes from", async () => {
  const options = optionsFor("C");
  const { output, status } = await dbpmda([AGENTS.C[0], "explain origins.own"], options);
  const lines = [
    "origins.own = total - shared, in count",
    `    ${options.cwd}/stats:5  total 5000     x 1`,
    `    ${options.cwd}/stats:6  shared 2100    x -1`,
  ];
  assert.ok(output.includes(lines.join("\n")), output);
  assert.doesNotMatch(output, /no metric reads/);
  assert.equal(status, 0);
});

Deno.test("explain tells each kind of origin in C, and what no metric reads", async () => {
  const options = optionsFor("DSO");
  const record = await run("DSO", "explain", options);
  assertTexts(record, {
    "memory": "= memory * 1024, in byte",
    "received": "= column 1, in count",
    "model": "= model, as text",
    "all_reads": "= sum of reads over 3 rows, in count",
    "writes beta": "= writes, in count",
    "share": "follows total, shared, and is not linear",
    "growth": "follows opened, and also earlier fetches or the clock",
    "delay": "is constant: 250, whatever the input holds",
    "fetches": "comes from something that cannot be changed, such as the clock, a system call or the agent's own count",
  });
  const originsOf = (leaf) => record.metrics.find(({ name }) => name === `origins.${leaf}`).origins;
  const source = `${options.cwd}/devices`;
  assert.deepEqual(originsOf("writes")[1], {
    source,
    line: 4,
    column: 3,
    field: "writes",
    row: "beta",
    factor: 1,
    instance: "beta",
  });
  assert.equal(originsOf("received")[0].hex, true);
  assert.deepEqual(record.unread.map(({ field }) => field), ["reads", "writes", "column 2", "opened_files", "spare"]);
});

Deno.test("explain finds that plain digits are read as hex", async () => {
  const { metrics } = await run("C", "explain origins.received", optionsFor("C", undefined, { registers: "10 20\n" }));
  assert.deepEqual(metrics[0].origins.map(({ factor, hex }) => [factor, hex]), [[1, true]]);
});

for (const fault of [undefined, "read-once"]) {
  Deno.test(`explain follows JSON into a Python agent that ${fault ? "reads it once" : "caches"}`, async () => {
    const record = await run("Python", "explain", optionsFor("Python", fault));
    assertTexts(record, { "hits slow": "= stats.hits, in count", "uptime": "= uptime_ms / 1000, in sec" });
    assert.equal(record.metrics.find(({ name }) => name === "origins.uptime").origins[0].readOnce, fault && true);
  });
}

Deno.test("explain follows a program's CSV into a Perl agent", async () => {
  assertTexts(await run("Perl", "explain", optionsFor("Perl")), {
    "done print": "= done, in count",
    "backlog": "= sum of waiting over 3 rows, in count",
  });
});
