// The agents of tests/fixtures/parser, and what it means that a finding is true.
import assert from "node:assert/strict";
import { isShownBy } from "../../support/shown.ts";
import { records, TOOLS } from "../../support/run.js";

export const FOLDER = Deno.realPathSync(`${TOOLS}/parser`);
const compiled = (open) => ({ open, flags: ["-n", `${FOLDER}/root`], cwd: FOLDER });
const scripted = (open) => ({ open, flags: ["-n", `${FOLDER}/dynamic_root`], cwd: FOLDER });

export const AGENTS = {
  daemon: compiled(`open pipe ${FOLDER}/pmdaparser`),
  DSO: compiled(`open dso ${FOLDER}/pmda_parser.so parser_init 421`),
  Python: scripted(`open pipe /usr/bin/python3 ${FOLDER}/pmdaparser.python`),
  Perl: scripted(`open pipe /usr/bin/perl ${FOLDER}/pmdaparser.pl`),
};
export const TABLE = `${FOLDER}/data/table`;
export const SETTINGS = `${FOLDER}/data/settings`;
export const DEVICES = `${FOLDER}/data/devices`;
export const HELPER = "cat data/helper";

/** The record of `fuzz`, with the exit status. */
export async function fuzz({ open, ...options }, fault, operands) {
  const all = await records([open, `fuzz --seed 1 ${operands}`], { ...options, fault });
  const record = all.find(({ command }) => command === "fuzz");
  assert.ok(record.findings, record.error);
  return { ...record, status: all.status };
}

/** There is one finding, which is as expected, and which its commands show again. */
export async function assertFound(agent, fault, operands, expected) {
  const { findings, status } = await fuzz(agent, fault, operands);
  const seen = findings.map((finding) => Object.fromEntries(Object.keys(expected).map((key) => [key, finding[key]])));
  assert.deepEqual(seen, [expected], JSON.stringify(findings, null, 2));
  assert.equal(status, 3);
  const [finding] = findings;
  const again = await records(finding.reproduce, { ...agent, fault });
  assert.ok(isShownBy(finding, again), `${finding.reproduce.join("\n")}\n${again.output}`);
  return finding;
}
