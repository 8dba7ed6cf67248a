// The agents of tests/fixtures/origins, each in a folder with its own input.
import assert from "node:assert/strict";
import { records, scratch, TOOLS } from "../../support/run.js";

const FOLDER = `${TOOLS}/origins`;
const DATA = Object.fromEntries(
  [...Deno.readDirSync(`${FOLDER}/data`)].map(({ name }) => [name, Deno.readTextFileSync(`${FOLDER}/data/${name}`)]),
);

export const AGENTS = {
  C: [`open pipe ${FOLDER}/pmdaorigins`, "root"],
  DSO: [`open dso ${FOLDER}/pmda_origins.so origins_init 404`, "root"],
  Python: [`open pipe /usr/bin/python3 ${FOLDER}/pmdaorigins.python`, "dynamic_root"],
  Perl: [`open pipe /usr/bin/perl ${FOLDER}/pmdaorigins.pl`, "dynamic_root"],
};

export function optionsFor(language, fault, files = {}) {
  const cwd = Deno.realPathSync(scratch({ ...DATA, ...files }));
  return { cwd, fault, flags: ["-n", `${FOLDER}/${AGENTS[language][1]}`] };
}

/** The record of the command, with the exit status. */
export async function run(language, command, options) {
  const all = await records([AGENTS[language][0], command], options);
  const record = all.at(-1);
  assert.ok(record.findings ?? record.metrics, all.output + all.errors);
  return { ...record, status: all.status };
}

/** For each fetch among the commands of a finding, the values of its subject. */
export async function valuesShownBy({ reproduce, subject }, options) {
  const fetches = (await records(reproduce, options)).filter(({ command }) => command === "fetch");
  return fetches.map(({ metrics }) =>
    metrics.find(({ name }) => name === subject).values.map(({ value }) => String(value))
  );
}
