// The property tests at length: fuzz [SEED]. A failure prints its seed and its smallest input.
import fc from "fast-check";
import { encodeProperty, namespaceProperty, pduProperty } from "../tests/support/properties.js";
import { pcpEnvironment } from "./pcp.ts";

const RUNS = { pdus: 1_000_000, objects: 300_000, namespaces: 300_000, commands: 300_000 };
const COMMANDS_PER_PROCESS = 50_000;

for (const [name, value] of Object.entries(pcpEnvironment())) Deno.env.set(name, value);
const { assertCommandsSurvive } = await import("../tests/support/mutated_commands.js");
const seed = Number(Deno.args[0] ?? Date.now() % 2 ** 31);

console.log(`Seed ${seed}`);
fc.assert(pduProperty, { seed, numRuns: RUNS.pdus });
console.log(`${RUNS.pdus} PDUs survived`);
fc.assert(encodeProperty, { seed, numRuns: RUNS.objects });
console.log(`${RUNS.objects} objects were encoded exactly, or refused`);
fc.assert(namespaceProperty, { seed, numRuns: RUNS.namespaces });
console.log(`${RUNS.namespaces} namespaces survived`);
for (let done = 0; done < RUNS.commands; done += COMMANDS_PER_PROCESS) {
  await assertCommandsSurvive(COMMANDS_PER_PROCESS, seed + done);
}
console.log(`${RUNS.commands} commands survived`);
