// bench and monitor.
import assert from "node:assert/strict";
import { BINARY, dbpmda, FAULTY, records, start } from "../../support/run.js";

Deno.test("bench puts the slow metric first, and gives a subtree a row", async () => {
  const [, { rows }] = await records([FAULTY.pipe, "bench --count 5 faulty"], { fault: "dawdle:fetch" });
  assert.deepEqual(rows.slice(0, 2).map(({ name }) => name).sort(), ["faulty.*", "faulty.colour"]);
  const { values, bytes, samples, histogram, median, p99, max } = rows.find(({ name }) => name === "faulty.colour");
  assert.deepEqual([values, bytes, samples, histogram.reduce((a, b) => a + b), rows.length], [3, 60, 5, 5, 8]);
  assert.ok(median <= p99 && p99 <= max);
});

Deno.test("bench marks a fetch that nears pmcd's timeout", async () => {
  const { output } = await dbpmda([FAULTY.pipe, "bench faulty.colour faulty.number"], { fault: "sluggish:green" });
  assert.match(
    output,
    /^metric +median +p99 +max +values +bytes.*\nfaulty\.colour .*! (near|over) pmcd's 5 s timeout\nfaulty\.number [^!]*$/m,
  );
});

Deno.test("monitor names instances, and turns a counter into a rate", async () => {
  const { output } = await dbpmda([FAULTY.pipe, "monitor --interval 0.05 --count 2 faulty.counter faulty.colour"]);
  assert.equal(output.match(/^[\d:.]+ faulty\.colour\["green grass"\] -20$/gm).length, 2);
  const rates = [...output.matchAll(/faulty\.counter (\S+) \/ sec/g)].map(([, rate]) => Number(rate));
  // The counter starts above 1000, and gains 10 at each fetch.
  assert.deepEqual(rates.map((rate) => rate > 0), [true, true]);
  const [, { samples }] = await records([FAULTY.pipe, "monitor -t 0.01 -s 1 faulty.counter"], {
    fault: "counter-backwards",
  });
  assert.deepEqual(samples[0].values, [{ metric: "faulty.counter", units: "/ sec" }]);
});

Deno.test("Ctrl-C ends monitor, and the script goes on", async () => {
  const running = start([BINARY, "-c", "open demo", "-c", "monitor demo.setting", "-c", "desc demo.load"]);
  await running.sees(/demo\.setting 42/);
  running.child.kill("SIGINT");
  assert.match((await running.finish()).output, /Data Type: float/);
});
