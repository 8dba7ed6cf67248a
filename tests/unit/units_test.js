import assert from "node:assert/strict";
import { contradictionOf } from "../../src/rules/units.ts";

const NONE = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
const KBYTE = { ...NONE, dimSpace: 1, scaleSpace: 1 };
const USEC = { ...NONE, dimTime: 1, scaleTime: 1 };
const COUNT = { ...NONE, dimCount: 1 };

Deno.test("words that plainly state other units are a contradiction", () => {
  const cases = [
    [KBYTE, "a.size", "Size in bytes"],
    [KBYTE, "a.size", "Size (MB)"],
    [KBYTE, "a.wait", "Number of milliseconds spent waiting"],
    [USEC, "a.wait_ms", "Time spent waiting"],
    [COUNT, "a.latency", "Average time in ms"],
    [COUNT, "a.read_bytes", "What was read"],
  ];
  for (const each of cases) assert.ok(contradictionOf(...each), each.slice(1).join());
});

Deno.test("words that only mention units are none", () => {
  const cases = [
    [KBYTE, "a.read_bytes", "Count of bytes read"],
    [KBYTE, "a.size", "Size in kilobytes, from a count in bytes"],
    [USEC, "a.wait", "Time spent waiting in the last 5 seconds"],
    [COUNT, "a.ops_per_sec", "Commands in bytes per second"],
    [COUNT, "a.type_NS", "Queries for name servers"],
    [NONE, "a.limit", "Limit in bytes"],
  ];
  for (const each of cases) assert.equal(contradictionOf(...each), undefined, each.slice(1).join());
});
