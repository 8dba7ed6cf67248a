// The agents of tests/fixtures/ways, and a folder for them to read.
import assert from "node:assert/strict";
import { records, scratch, TOOLS } from "../../support/run.js";

const FOLDER = `${TOOLS}/ways`;
const FILES = "open fopen openat lseek pread rewind rewind_after mtime once start popen libpcp spawn".split(" ");
const SCRIPTED = ["open", "lseek", "start", "opendir", "glob", "access", "popen", "spawn"];
const ALL = [...Deno.readTextFileSync(`${FOLDER}/root`).matchAll(/(\w+) 420/g)].map(([, name]) => name);
const compiled = (open) => ({ open, flags: ["-n", `${FOLDER}/root`], ways: ALL });
const scripted = (open) => ({ open, flags: ["-n", `${FOLDER}/dynamic_root`], ways: SCRIPTED });

export const AGENTS = {
  daemon: compiled(`open pipe ${FOLDER}/pmdaways`),
  DSO: compiled(`open dso ${FOLDER}/pmda_ways.so ways_init 420`),
  Python: scripted(`open pipe /usr/bin/python3 ${FOLDER}/pmdaways.python`),
  Perl: scripted(`open pipe /usr/bin/perl ${FOLDER}/pmdaways.pl`),
};

/** Each file holds `word` and its own name. */
export function machine(word = "real", more = {}) {
  const files = Object.fromEntries(FILES.map((name) => [`data/${name}`, `${word} ${name}\n`]));
  const cwd = Deno.realPathSync(scratch({ ...files, "data/devices/a/speed": `${word} a\n`, ...more }));
  Deno.symlinkSync(`${word} target`, `${cwd}/data/link`);
  return cwd;
}

export const fetch = (...ways) => `fetch ${ways.map((way) => `ways.${way}`).join(" ")}`;

export function run({ flags }, commands, cwd = machine()) {
  return records(commands, { flags, cwd });
}

/** The values of each fetch, by way. Every command must succeed. */
export async function valuesOf(agent, commands, cwd) {
  const all = await run(agent, commands, cwd);
  assert.deepEqual(all.filter(({ ok }) => !ok), []);
  const byWay = ({ metrics }) =>
    Object.fromEntries(metrics.map(({ name, values }) => [name.slice(5), values[0]?.value]));
  return all.filter(({ command }) => command === "fetch").map(byWay);
}
