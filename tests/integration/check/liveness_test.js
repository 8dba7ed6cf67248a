import assert from "node:assert/strict";
import { RULE_FAMILIES } from "../../../src/rules/table.ts";
import { TRANSPORTS } from "../../support/run.js";
import { check, reproduce, testRules } from "./findings.js";

testRules(Object.keys(RULE_FAMILIES.Liveness));

for (const transport of TRANSPORTS) {
  for (const place of ["green", "green-label"]) {
    Deno.test(`${transport}: a crash at ${place} is narrowed to its instance`, async () => {
      const { findings: [finding, ...others] } = await check(transport, `crash:${place}`);
      assert.match(finding.message, /SIGSEGV.*for instance 20 "green grass"/);
      assert.ok(finding.reproduce.includes("profile 400.0 add 20"));
      assert.deepEqual(others, []);
      assert.match(await reproduce(finding, `crash:${place}`), /SIGSEGV/);
    });
  }

  const narrowed = {
    "crash:batch": "faulty.number, faulty.counter",
    "crash:repeat": "faulty.colour",
    "wear:fetch": "faulty.colour",
  };
  for (const [fault, subject] of Object.entries(narrowed)) {
    Deno.test(`${transport}: ${fault} is narrowed to ${subject}`, async () => {
      const { findings: [finding] } = await check(transport, fault);
      assert.deepEqual([finding.rule, finding.subject], ["crash", subject]);
      assert.match(await reproduce(finding, fault), /SIGSEGV/);
    });
  }
}

Deno.test("a daemon that cannot start, or crashes as it closes, is a finding", async () => {
  for (
    const [fault, subject] of [["crash:init", "start-up"], ["crash:connected", "start-up"], ["crash:end", "close"]]
  ) {
    assert.deepEqual((await check("pipe", fault)).findings.map((finding) => [finding.rule, finding.subject]), [[
      "crash",
      subject,
    ]]);
  }
});
