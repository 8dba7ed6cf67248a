// Each agent is put before a real pmcd. `check` must give an error for just those that pmcd cannot keep serving.
import assert from "node:assert/strict";
import { execute, records, scratch, TOOLS } from "../../support/run.js";
import { withPmcd } from "./pmcd.js";

const DAEMON = `${TOOLS}/faulty/pmdafaulty -d 400 -l -`;
const LINES = {
  pipe: `faulty 400 pipe binary ${DAEMON}`,
  notready: `faulty 400 pipe binary notready ${DAEMON}`,
  dso: `faulty 400 dso faulty_init ${TOOLS}/faulty/pmda_faulty.so`,
};

/** The fault, the line in pmcd.conf, and the rule of the error, if there must be one. */
const CASES = [
  ["none", "pipe"],
  ["legal", "pipe"],
  ["ready-at-start", "notready"],
  ["ready-at-start", "pipe", "not-ready"],
  ["ready-and-reply", "pipe", "not-ready"],
  ["not-ready-at-start", "pipe", "not-ready"],
  ["not-ready-at-start", "notready", "not-ready"],
  ["none", "notready", "not-ready"],
  ["name-traversal", "pipe", "name-traversal"],
  ["attribute-refused", "dso", "attribute-refused"],
  ["attribute-refused", "pipe"],
  ["client-anonymous", "pipe", "crash"],
  ["fatal-reply", "pipe", "fatal-reply"],
  ["fatal-reply", "dso"],
  ["epipe-fetch", "pipe"],
  ["epipe-text", "pipe", "fatal-reply"],
  ["result-timestamp", "pipe"],
];

/** Whether it still serves values after clients of each kind have asked it. */
function isServedByPmcd(cwd, line, fault) {
  return withPmcd(cwd, line, { FAULT: fault }, async ({ local, tcp }, pmcd) => {
    const fetches = async (name) => /value \d/.test((await execute(["pminfo", ...local, "-f", name])).output);
    const comesRound = async (name) => {
      for (let tries = 0; tries < 20; tries++) {
        if (await fetches(name)) return true;
        await new Promise((resolve) => setTimeout(resolve, 20 * tries));
      }
      return false;
    };
    await comesRound("faulty.number");
    for (const host of [local, tcp]) {
      for (const flag of ["-f", "-t", "-d"]) await execute(["pminfo", ...host, flag, "faulty.colour"]);
    }
    const isServed = await comesRound("faulty.number") &&
      (fault === "legal" || await comesRound("faulty.dynamic.first"));
    // pmcd may start an agent again after it has dropped it.
    return isServed && !/Cleanup "faulty"/.test(pmcd.output);
  });
}

for (const [fault, kind, rule] of CASES) {
  Deno.test(`FAULT=${fault} as ${kind}: pmcd ${rule ? "loses" : "keeps"} it, and check agrees`, async () => {
    const cwd = scratch();
    assert.equal(await isServedByPmcd(cwd, LINES[kind], fault), rule === undefined);
    const commands = ["open agent faulty", "check --skip memory-leak,descriptor-leak,process-leak"];
    const env = { PCP_PMCDCONF_PATH: `${cwd}/pmcd.conf`, PMNS_DEFAULT: `${cwd}/root` };
    const { findings, error } = (await records(commands, { fault, env })).at(-1);
    assert.ok(findings, error);
    const errors = findings.filter(({ severity }) => severity === "error").map(({ rule }) => rule);
    assert.deepEqual([...new Set(errors)], rule ? [rule] : []);
  });
}
