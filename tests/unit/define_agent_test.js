import assert from "node:assert/strict";
import { AgentError, defineAgent, ErrorCode, ExtraScale, ExtraUnit, serve, ValueType } from "../../src/agent/mod.ts";
import { encode, formatUnits, makePmid, PduDecoder } from "../../src/codec/mod.ts";

const METRIC = { name: "a.b", item: 0, type: ValueType.U32, value: () => 1 };
const agentOf = (...changes) =>
  defineAgent({ domain: 1, metrics: changes.map((change, item) => ({ ...METRIC, item, ...change })) });

function logged(action) {
  const { error } = console;
  const lines = [];
  console.error = (problem) => lines.push(String(problem));
  try {
    return [action(), lines.join("\n")];
  } finally {
    console.error = error;
  }
}

Deno.test("defineAgent names the field that has no meaning", () => {
  const refusals = [
    ["type", { type: 42 }],
    ["type", { type: "u32" }],
    ["type", { type: undefined }],
    ["semantics", { semantics: 2 }],
    ["semantic", { semantic: 1 }],
    ["inDom", { inDom: { serial: 0, instances: () => [] } }],
    ["name", { name: undefined }],
    ["name", { name: "a..b" }],
    ["item", { item: 1024 }],
    ["cluster", { cluster: -1 }],
    ["units", { units: "byte" }],
    ["units.dimSpace", { units: { dimSpace: 9 } }],
    ["units.dimspace", { units: { dimspace: 1 } }],
    ["units.scaleTime", { units: { dimTime: 1, scaleTime: 6 } }],
    ["units.extraUnit", { units: { extraUnit: 5, extraScale: 1 } }],
    ["units.extraScale", { units: { extraUnit: ExtraUnit.POWER } }],
    ["units.extraScale", { units: { extraScale: 1 } }],
    ["indom.instances", { indom: { serial: 0, instances: [] } }],
    ["value", { value: 1 }],
    ["store", { store: true }],
    ["help", { help: 1 }],
    ['labels.a"b', { labels: { 'a"b': 1 } }],
    ["labels.size", { labels: { size: [NaN] } }],
  ];
  for (const [field, change] of refusals) {
    assert.throws(() => agentOf(change), ({ message }) => message.includes(`"metrics[0].${field}" `), field);
  }
  assert.throws(() => defineAgent({ domain: 512, metrics: [] }), /"domain" is 512/);
  assert.throws(() => defineAgent({ domain: 1 }), /"metrics" is missing/);
});

Deno.test("a name is a metric or has metrics below it, never both", () => {
  assert.throws(() => agentOf({ name: "a" }, { name: "a.b.c" }), /is a\.b\.c, which is below the metric a$/);
  assert.throws(() => agentOf({ name: "a.b.c" }, { name: "a" }), /is a, which has the metric a\.b\.c below it/);
  assert.throws(() => agentOf({}, {}), /defined twice/);
  assert.deepEqual(agentOf({ name: "a.b" }, { name: "a.bc.d" }).traverse("a"), ["a.b", "a.bc.d"]);
});

Deno.test("a metric has extra units", () => {
  const units = { extraUnit: ExtraUnit.POWER, extraScale: ExtraScale.KILOWATT, dimTime: 1, scaleTime: 5 };
  assert.equal(formatUnits(agentOf({ units }).desc(makePmid(1, 0, 0)).units), "power (kW) hour");
});

Deno.test("a value or an error code that would go out wrong fails its own metric, and is logged", () => {
  const refuseWithErrno = () => {
    throw new AgentError(2);
  };
  const agent = agentOf({ name: "a.negative", value: () => -1 }, { name: "a.errno", value: refuseWithErrno }, {});
  const [sets, log] = logged(() => agent.fetch([0, 1, 2].map((item) => makePmid(1, 0, item))));
  assert.deepEqual(sets.map(({ error }) => error), [ErrorCode.GENERIC, ErrorCode.GENERIC, undefined]);
  assert.match(log, /a\.negative: "value" is -1, not an integer from 0[^]*must be negative, and 2 is not/);
});

Deno.test("serve reads ArrayBuffers, and refuses a channel of strings", async () => {
  const decoder = new PduDecoder();
  const replies = [];
  const write = (bytes) => replies.push(...decoder.push(bytes));
  const channelOf = (chunk) => Object.assign(ReadableStream.from([chunk]), { write });
  await serve(agentOf({}), channelOf(encode({ type: "traverse", subtype: 0, name: "a" }).buffer));
  assert.deepEqual(replies[1].names, ["a.b"]);
  await assert.rejects(serve(agentOf({}), channelOf("text")), /"chunk" is "text"/);
});
