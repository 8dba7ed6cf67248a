// The agents of tests/fixtures/mishaps, in each language and as each compiler's options leave them.
import assert from "node:assert/strict";
import { outputOf, records, scratch, TOOLS } from "./run.js";

export const FOLDER = `${TOOLS}/mishaps`;
export const FETCH = "fetch 410.0.0";
const SOURCES = { C: "agent.c", Python: "pmdamishaps.python", Perl: "pmdamishaps.perl" };

export const SCRIPTS = {
  Python: `open pipe /usr/bin/python3 ${FOLDER}/${SOURCES.Python}`,
  Perl: `open pipe /usr/bin/perl ${FOLDER}/${SOURCES.Perl}`,
};

export function openingIn(folder, transport) {
  return transport === "pipe"
    ? `open pipe ${folder}/pmdamishaps`
    : `open dso ${folder}/pmda_mishaps.so mishaps_init 410`;
}

export async function compileIn(cwd, transport, options, source = `${FOLDER}/${SOURCES.C}`) {
  const output = transport === "pipe" ? ["-o", "pmdamishaps"] : ["-shared", "-fPIC", "-o", "pmda_mishaps.so"];
  await outputOf(["cc", ...options.split(" "), ...output, source, "-lpcp_pmda", "-lpcp", "-lpthread"], { cwd });
  return openingIn(cwd, transport);
}

const builds = new Map();

/** The command that opens a build with these options. */
export function built(transport, options) {
  const key = `${transport} ${options}`;
  if (!builds.has(key)) builds.set(key, compileIn(scratch(), transport, options));
  return builds.get(key);
}

/** Such as "agent.c:19", for the line that ends in this comment. */
export function placeOf(mark, language = "C") {
  const lines = Deno.readTextFileSync(`${FOLDER}/${SOURCES[language]}`).split("\n");
  const index = lines.findIndex((line) => line.endsWith(`/* ${mark} */`) || line.endsWith(`# ${mark}`));
  assert.ok(index >= 0, mark);
  return `${SOURCES[language]}:${index + 1}`;
}

/** The lines of a backtrace without their numbers. */
export const callsIn = ({ backtrace }) => backtrace.map((line) => line.replace(/^#\d+ /, ""));

export function assertCalls(stack, ...expected) {
  const calls = callsIn(stack);
  const start = calls.indexOf(expected[0]);
  assert.deepEqual(start < 0 ? calls : calls.slice(start, start + expected.length), expected);
}

export async function postMortemOf(opening, fault, options = {}) {
  const all = await records([opening, FETCH], { fault, ...options });
  return all.find(({ postMortem }) => postMortem)?.postMortem ?? assert.fail(all.output + all.errors);
}

/** An environment in which libdw fails to load. */
export function withoutLibdw() {
  const folder = scratch({ "libdw.so.1": "" });
  return { LD_LIBRARY_PATH: [folder, Deno.env.get("LD_LIBRARY_PATH")].filter(Boolean).join(":") };
}
