// Each kind of damage finds the defect that it is for, in a C agent.
import assert from "node:assert/strict";
import { AGENTS, assertFound, DEVICES, fuzz, HELPER, SETTINGS, TABLE } from "./parser.js";

const OF_TABLE = "--cases 130 parser.reads parser.mean";
const OPERANDS = {
  [TABLE]: OF_TABLE,
  [HELPER]: "--cases 60 parser.helper",
  [DEVICES]: "--cases 60 parser.devices",
  [SETTINGS]: "--cases 40 parser.limit",
};

const DEFECTS = [
  ["missing", TABLE, "missing", "crash", "read_table"],
  ["forbidden", TABLE, "forbidden", "crash", "read_table"],
  ["empty", TABLE, "empty", "crash", "mean_of_table"],
  ["no-newline", TABLE, "lacking its last newline", "crash", "parse_line"],
  ["cut-short", TABLE, "cut short", "crash", "parse_line"],
  ["blank-line", TABLE, "having a blank line", "crash", "parse_line"],
  ["fewer-fields", TABLE, undefined, "crash", "parse_line"],
  ["more-fields", TABLE, "having more fields", "memory-overrun", "parse_line"],
  ["long-field", TABLE, "having a long field", "memory-overrun", "use_badly"],
  ["stack-smash", TABLE, "having a long field", "crash", undefined],
  ["many-rows", TABLE, "having many rows", "memory-overrun", "add_row"],
  ["growing-rows", TABLE, undefined, "memory-overrun", "add_row"],
  ["huge-number", TABLE, "having an odd number", "crash", "use_badly"],
  ["negative-number", TABLE, "having an odd number", "crash", "use_badly"],
  ["odd-bytes", TABLE, "having odd bytes", "crash", "use_badly"],
  ["failed-read", TABLE, "failing to be read", "hang", "read_table"],
  ["greed", TABLE, "having an odd number", "hang", "use_badly"],
  ["repeated-row", TABLE, undefined, "instance-duplicate-name", undefined],
  ["stranger", TABLE, undefined, "value-instance", undefined],
  ["exit", TABLE, undefined, "exit", "parse_line"],
  ["leak", TABLE, undefined, "memory-leak", "parse_line"],
  ["descriptor-leak", TABLE, "empty", "descriptor-leak", "read_table"],
  ["silent-helper", HELPER, "empty", "crash", "ask_helper"],
  ["failing-helper", HELPER, undefined, "crash", "ask_helper"],
  ["long-entry", DEVICES, "having a long field", "memory-overrun", "count_devices"],
  ["start-up", SETTINGS, "empty", "crash", "read_settings"],
];

for (const [fault, source, damage, rule, name] of DEFECTS) {
  Deno.test(`fuzz finds the defect "${fault}" once, with commands that show it`, async () => {
    const expected = { rule, source, ...damage && { damage }, ...name && { function: name } };
    await assertFound(AGENTS.daemon, fault, OPERANDS[source], expected);
  });
}

Deno.test("a hang is known by its source, and not by where it happened to be caught", async () => {
  const { request, subject } = await assertFound(AGENTS.daemon, "greed", OF_TABLE, { rule: "hang" });
  assert.deepEqual([request, subject], ["fuzz", TABLE]);
});

Deno.test("a hang on thousands of rows is only a warning if each row takes its share of the time", async () => {
  const agent = { ...AGENTS.daemon, flags: [...AGENTS.daemon.flags, "--timeout", "3"] };
  const { findings, status } = await fuzz(agent, "slow-rows", "--jobs 1 --cases 45 parser.reads");
  assert.deepEqual(findings.map(({ severity, rule }) => `${severity} ${rule}`), ["warning hang"]);
  assert.equal(status, 0);
  await assertFound(AGENTS.daemon, "stuck-rows", "--cases 45 parser.reads", { rule: "hang", severity: "error" });
});

Deno.test("fuzz shrinks to the least damage and the fewest requests", async () => {
  const { reproduce } = await assertFound(AGENTS.daemon, "long-field", OF_TABLE, { rule: "memory-overrun" });
  const [probe, feed, open, fetch, ...rest] = reproduce;
  assert.deepEqual([probe, open, rest], ["probe on", AGENTS.daemon.open, ["probe"]]);
  assert.match(fetch, /^fetch parser\.\w+$/);
  // A heading, and a name that just lacks room for its NUL.
  assert.match(feed, /^feed \S+ text \$'[^\\]+\\n\w{32}: 55 12\\n'$/);
});

Deno.test("fuzz finds crashes, memory errors, leaks and failed starts in a DSO", async () => {
  await assertFound(AGENTS.DSO, "blank-line", OF_TABLE, { rule: "crash", source: TABLE, function: "parse_line" });
  await assertFound(AGENTS.DSO, "long-field", OF_TABLE, { rule: "memory-overrun", source: TABLE });
  await assertFound(AGENTS.DSO, "leak", OF_TABLE, { rule: "memory-leak", source: TABLE });
  await assertFound(AGENTS.DSO, "start-up", OPERANDS[SETTINGS], { rule: "crash", source: SETTINGS });
});
