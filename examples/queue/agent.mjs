// An agent with a wrong value. The line "merged" of stats.txt ends up in queue.flushed; both are 0, so nobody notices.
import { readFileSync } from "node:fs";
import { defineAgent, Semantics, serve, ValueType } from "dbpmda/agent";

function count(key) {
  const text = readFileSync(new URL("stats.txt", import.meta.url), "utf8");
  const [, digits] = new RegExp(`^${key} (\\d+)$`, "m").exec(text) ?? [];
  return digits === undefined ? undefined : BigInt.asUintN(64, BigInt(digits));
}

const counter = (item, name, key) => ({
  name: `queue.${name}`,
  item,
  type: ValueType.U64,
  semantics: Semantics.COUNTER,
  units: { dimCount: 1 },
  help: `Requests that were ${name}`,
  value: () => count(key),
});

await serve(defineAgent({
  domain: 452,
  metrics: [counter(0, "opened", "opened"), counter(1, "merged", "merged"), counter(2, "flushed", "merged")],
}));
