// No error may be found in the agents of tests/fixtures/sound, which are correct in many styles.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { outputOf, records, scratch, TOOLS } from "../../support/run.js";

const FOLDER = `${TOOLS}/sound`;
const OPENINGS = {
  pipe: "open pipe ./pmdasound",
  dso: "open dso ./pmda_sound.so sound_init 405",
  python: "open pipe /usr/bin/python3 ./pmdasound.python",
  perl: "open pipe /usr/bin/perl ./pmdasound.pl",
};
/** Those that share a string share an agent, which saves time. */
const STYLES = {
  pipe: ["window,sweeper,pool,alarming-log,not-ready", "table,state,system,popen,reap-late"],
  dso: ["tagged,packed,shared,closed-socket,table", "detached"],
  python: ["table,tracebacks,window,timers"],
  perl: ["table,helper,timer"],
};
const FUZZ = "fuzz --seed 1 --cases 30 --jobs 1";

function copyOfFixture() {
  const cwd = scratch();
  cpSync(FOLDER, cwd, { recursive: true });
  return cwd;
}

async function assertSound(opening, options) {
  const all = await records([opening, "check", FUZZ], options);
  const [, checked, fuzzed] = all;
  const errors = [checked, fuzzed].flatMap(({ findings }) => findings).filter(({ severity }) => severity === "error");
  assert.deepEqual(errors.map(({ rule, message }) => `${rule}: ${message}`), []);
  assert.ok(checked.totals.metrics > 0 && fuzzed.totals.cases > 0, all.output);
  assert.equal(all.status, 0, all.output + all.errors);
}

for (const [kind, styles] of Object.entries(STYLES)) {
  for (const style of styles) {
    const flags = ["-n", kind === "pipe" || kind === "dso" ? "root" : "script_root"];
    Deno.test(`${kind}, ${style}: no error`, () =>
      assertSound(OPENINGS[kind], { cwd: copyOfFixture(), flags, env: { STYLES: style } }));
  }
}

let cxxBuild;

/** The C++ agent, under the names of the C one. */
function builtInCxx() {
  return cxxBuild ??= (async () => {
    const cwd = copyOfFixture();
    const options = { cwd, env: { CPLUS_INCLUDE_PATH: Deno.env.get("C_INCLUDE_PATH") } };
    const libraries = ["-pthread", "-lpcp_pmda", "-lpcp"];
    await outputOf(["c++", "-g", "-fPIC", "-DPMAPI_VERSION=2", "-c", "containers.cc"], options);
    await outputOf(["c++", "-o", "pmdasound", "containers.o", ...libraries], options);
    await outputOf(["c++", "-shared", "-o", "pmda_sound.so", "containers.o", ...libraries], options);
    return { cwd, flags: ["-n", "single_root"] };
  })();
}

Deno.test("pipe, C++: no error", async () => assertSound(OPENINGS.pipe, await builtInCxx()));

const CXX_FAULTS = {
  leak: ["pipe", "memory-leak", "sound::Table::total"],
  stale: ["pipe", "use-after-free", "sound::Table::first_after_growth"],
  throw: ["dso", "crash", "sound::Table::total"],
};

for (const [fault, [transport, rule, name]] of Object.entries(CXX_FAULTS)) {
  Deno.test(`${transport}, C++: the fault "${fault}" is found, at its line and under its readable name`, async () => {
    const lines = Deno.readTextFileSync(`${FOLDER}/containers.cc`).split("\n");
    const place = `${name} (containers.cc:${lines.findIndex((line) => line.endsWith(`// ${fault}`)) + 1})`;
    const [, { findings }] = await records([OPENINGS[transport], `check --only ${rule}`], {
      ...await builtInCxx(),
      fault,
    });
    assert.deepEqual(findings.map(({ rule }) => rule), [rule]);
    assert.ok(findings[0].message.includes(place), findings[0].message);
  });
}
