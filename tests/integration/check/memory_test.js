// What the probe sees, and that it names the place.
import assert from "node:assert/strict";
import { TRANSPORTS } from "../../support/run.js";
import { check, gistOf, placeOf, reproduce } from "./findings.js";

const ALLOCATION = `make_block (${placeOf("memory.c", "allocation")})`;
const FREEING = `drop_block (${placeOf("memory.c", "freeing")})`;

/** For each fault: its one finding, and what the message has. */
const CASES = {
  "late-overrun:fetch": ["error memory-overrun faulty.colour", "just past the end of a block of 13", ALLOCATION],
  "kept-overrun:desc": ["error memory-overrun faulty.colour", 'on "desc faulty.colour"', ALLOCATION],
  "overread:fetch": ["error memory-overrun faulty.colour", placeOf("memory.c", "overread"), ALLOCATION],
  "odd-overread:fetch": ["error memory-overrun faulty.colour", placeOf("memory.c", "odd-overread"), ALLOCATION],
  "local-value": ["error use-after-free faulty.words", "a local variable"],
  "map:fetch": ["error memory-leak faulty.colour", "12 more KiB mapped"],
  "member-double": ["error value-member faulty.counter", "the double 12.5"],
  "underrun:text": ["error memory-overrun faulty.colour", "1 byte before", ALLOCATION],
  "stale:fetch": ["error use-after-free faulty.colour", placeOf("memory.c", "stale"), ALLOCATION, FREEING],
  "stale-write:desc": ["error use-after-free faulty.colour", "wrote byte 20", FREEING],
  "freed-value": ["error use-after-free faulty.words", "as a value", FREEING],
  "inside:fetch": ["error invalid-free faulty.colour", "8 bytes into"],
  "trickle:desc": ["error memory-leak faulty.colour", 'each "desc faulty.colour" lost a block of 1 byte', ALLOCATION],
  "leak:instance": ["error memory-leak indom 400.0", "100 bytes", ALLOCATION],
  "seep:fetch": ["error memory-leak faulty.colour", "now and then", ALLOCATION],
  "belated:fetch": ["error memory-leak faulty.colour", "24 bytes in 3 blocks", ALLOCATION],
  "belated-open:fetch": ["error descriptor-leak faulty.colour", "left 3 more open"],
  "hoard:fetch": ["error memory-leak faulty.colour", "kept 48 bytes", ALLOCATION],
  "swell:fetch": ["error memory-leak faulty.colour", "of one block", "in grow"],
  "turnover-leak": ["warning memory-leak fetch requests", "as instances came and went", ALLOCATION],
  "open:text": ["error descriptor-leak faulty.colour", '"/dev/null"', "opened in act (misbehave.c"],
  "zombie-of-thread:text": ["error process-leak faulty.colour", "not waited for"],
  "member-float": ["error value-member faulty.ratio", "4 of 8 bytes"],
  "member-integer": ["error value-member faulty.ratio", "bits of an integer"],
  "member-wide": ["warning value-member faulty.number", "big-endian", placeOf("results.c", "wide")],
  "member-round": ["error value-member faulty.ratio", "a float belongs in `f`", placeOf("results.c", "round")],
  "member-none": ["error value-member faulty.number", "wrote none"],
  "client-file": ["error client-state clients", "1 more file open"],
  "client-twice": ["error double-free clients", "dismiss_client"],
  "client-table": ["error memory-overrun clients", "client_numbered"],
};

for (const [fault, [gist, ...parts]] of Object.entries(CASES)) {
  Deno.test(`${fault} gives just: ${gist}`, async () => {
    for (const transport of TRANSPORTS) {
      const { findings } = await check(transport, fault);
      assert.deepEqual(gistOf(findings), [gist]);
      for (const part of parts) assert.ok(findings[0].message.includes(part), `${part} in ${findings[0].message}`);
      if (transport === "dso" && findings[0].reproduce.at(-1).startsWith("check")) {
        assert.match(await reproduce(findings[0], fault), new RegExp(`\\[${findings[0].rule}\\]`));
      }
    }
  });
}

Deno.test("a DSO that reads past its list of PMIDs is caught at the line", async () => {
  const { findings } = await check("dso", "past-pmids");
  assert.deepEqual(gistOf(findings), ["error memory-overrun faulty.number"]);
  assert.equal(findings[0].backtrace[0], `fetch (${placeOf("agent.c", "past-pmids")})`);
});
