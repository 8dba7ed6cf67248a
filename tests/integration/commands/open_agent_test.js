import assert from "node:assert/strict";
import { dbpmda, freePort, isRunning, PMDAS, records, ROOT, scratch, TOOLS } from "../../support/run.js";

const DICE = `${ROOT}/examples/dice/pmdadice.python`;
const read = (path) => Deno.readFileSync(path);
const faulty = (...names) => Object.fromEntries(names.map((name) => [`src/${name}`, read(`${TOOLS}/faulty/${name}`)]));

/** With an empty namespace, so that every name comes from `open agent`. */
async function open(operand, metric, files = {}, env = {}) {
  const cwd = scratch({ ...files, empty: "root { }" });
  for (const name of Object.keys(files).filter((name) => /pmda[a-z]+$/.test(name))) {
    Deno.chmodSync(`${cwd}/${name}`, 0o755);
  }
  return (await dbpmda([`open agent ${operand}`, "getdesc on", `fetch ${metric}`], {
    cwd,
    env,
    flags: ["-n", "empty"],
  })).output;
}

Deno.test("by its pmcd.conf line", async () => {
  const conf =
    `# note\nfaulty 400 dso faulty_init ${TOOLS}/faulty/pmda_faulty.so\nmine 253 pipe binary notready ${PMDAS}/simple/pmdasimple -d 253 # note\n`;
  const env = { PCP_PMCDCONF_PATH: "pmcd.conf" };
  assert.match(
    await open("faulty", "faulty.ratio", { "pmcd.conf": conf }, env),
    /^open dso \S+pmda_faulty\.so faulty_init 400\n[^]*value 0\.5/,
  );
  assert.match(
    await open("mine", "simple.numfetch", { "pmcd.conf": conf }, env),
    /^open pipe \S+pmdasimple -d 253\n[^]*value 1/,
  );
});

Deno.test("by its name under PCP_PMDAS_DIR, preferring the executable", async () => {
  assert.match(await open("simple", "simple.numfetch"), /^open pipe \S+simple\/pmdasimple -d 253\n[^]*value 1/);
});

Deno.test("a folder with a DSO, and a pmns or a root", async () => {
  for (const more of [["pmns"], ["pmns", "root"]]) {
    const output = await open("src/", "faulty.dynamic.first", faulty("pmda_faulty.so", "domain.h", ...more));
    assert.match(output, /^open dso src\/pmda_faulty\.so faulty_init 400\n[^]*value 5/);
  }
});

Deno.test("a pmns file may be one dynamic entry", async () => {
  const files = { ...faulty("pmdafaulty", "domain.h"), "src/pmns": "/* note */\nfaulty FAULTY:*:*\n" };
  assert.match(await open("src", "faulty.dynamic.first", files), /value 5/);
});

Deno.test("Python and Perl agents are asked for their names", async () => {
  const perl = Deno.readTextFileSync(`${PMDAS}/simple/pmdasimple.perl`).replace(/.*set_user.*/, "");
  for (
    const files of [{ "src/pmdasimple.python": read(`${PMDAS}/simple/pmdasimple.python`), "src/helper.py": "" }, {
      "src/agent.pl": perl,
    }]
  ) {
    assert.match(
      await open("src", "simple.color", files),
      /^open pipe \S+(python3|perl) \.\/src\/[^]*\(simple\.color\): numval: 3/,
    );
  }
});

Deno.test("several candidates are listed, and none is explained", async () => {
  const two = { ...faulty("pmdafaulty", "pmda_faulty.so"), "src/pmdaother": read(`${TOOLS}/faulty/pmdafaulty`) };
  assert.match(await open("./src", "x", two), /several executables.*\n +\.\/src\/pmdafaulty\n +\.\/src\/pmdaother\n/);
  assert.match(await open("./src", "x", faulty("pmns")), /has no executable, DSO, or Python or Perl script/);
  assert.match(await open("absent", "x"), /no agent "absent" in pmcd\.conf or at/);
});

Deno.test("a file, with arguments that reopen keeps", async () => {
  const files = { ...faulty("pmdafaulty", "pmda_faulty.so", "domain.h", "pmns"), "a b.py": read(DICE) };
  assert.match(
    await open("src/pmda_faulty.so", "faulty.ratio", files),
    /^open dso \S+ faulty_init 400\n[^]*value 0\.5/,
  );
  assert.match(await open("src/pmda_faulty.so -x", "faulty.ratio", files), /is a DSO, which takes no arguments/);
  assert.match(await open("src/pmns", "faulty.ratio", files), /is not an executable, a DSO, or/);
  assert.match(
    await open("src/pmdafaulty -l x.log # note", "faulty.ratio", files),
    /pmdafaulty -d 400 -l x\.log\n[^]*0\.5/,
  );
  const run = await records(['open agent "a b.py" -x "c d"', "reopen", "fetch dice.throws"], { files });
  assert.match(run[1].open, /python3 "\.\/a b\.py" -x "c d"$/);
  assert.equal(run[2].ok, true);
});

Deno.test("a folder with a .mjs agent, which is asked for its names if there is no root", async () => {
  const source = Deno.readTextFileSync(`${ROOT}/examples/machine/agent.ts`);
  const agent = { "src/agent.mjs": source.replace("dbpmda/agent", import.meta.resolve("../../../dist/lib/agent.js")) };
  for (const files of [agent, { ...agent, "src/root": read(`${ROOT}/examples/machine/root`) }]) {
    assert.match(await open("src", "machine.free", files), /^open pipe \S+ \.\/src\/agent\.mjs\n[^]*numval: 1/);
  }
});

Deno.test("a script's suite is named for its agent, whatever its file is called", async () => {
  for (const file of ["pmdadice.python", "main.py"]) {
    const files = { [file]: read(`${ROOT}/examples/dice/pmdadice.python`) };
    const { cwd } = await dbpmda([`open agent ${file}`, "check --only desc-missing"], {
      files,
      flags: ["--junit", "r"],
    });
    assert.match(Deno.readTextFileSync(`${cwd}/r`), /<testsuite name="check dice \(pipe\)"/);
  }
});

Deno.test("the later build is opened, and a source that is later still gets a warning", async () => {
  const cwd = scratch({ ...faulty("pmdafaulty", "pmda_faulty.so", "domain.h", "pmns"), "src/agent.c": "" });
  Deno.chmodSync(`${cwd}/src/pmdafaulty`, 0o755);
  const openWhen = async (daemon, dso, source) => {
    const times = { "pmdafaulty": daemon, "pmda_faulty.so": dso, "agent.c": source, "domain.h": 1 };
    for (const [name, seconds] of Object.entries(times)) Deno.utimeSync(`${cwd}/src/${name}`, seconds, seconds);
    const [{ agent, warnings }] = await records(["open agent src"], { cwd });
    return [agent.transport, ...warnings ?? []].join(": ");
  };
  assert.equal(await openWhen(200, 100, 50), "pipe");
  assert.equal(await openWhen(100, 200, 150), "dso");
  assert.equal(await openWhen(100, 100.5, 50), "pipe", "these are of one build");
  assert.match(await openWhen(100, 200, 300), /^dso: \.\/src\/agent\.c is newer than pmda_faulty\.so/);
});

Deno.test("a socket agent is started by its command in pmcd.conf, and ends with us", async () => {
  const port = freePort();
  const conf = `
    one 400 socket unix one.sock ${TOOLS}/faulty/pmdafaulty -u one.sock
    two 400 socket inet ${port} ${TOOLS}/faulty/pmdafaulty -i ${port}
    bad 400 socket unix bad.sock /bin/false`;
  const commands = ["open agent one", "fetch faulty.ratio", "reopen", "open agent two", "fetch faulty.ratio"];
  const run = await records([...commands, "open agent bad"], { files: { conf }, env: { PCP_PMCDCONF_PATH: "conf" } });
  assert.match(run.pop().error, /exited with status 1 before it listened/);
  assert.deepEqual(run.map(({ error }) => error), commands.map(() => undefined));
  assert.deepEqual([run[0], run[2], run[3]].filter(({ agent }) => isRunning(agent.pid)), []);
});

Deno.test("pmcd.conf as people save it, and a line that cannot be used", async () => {
  const conf = `\ufeff  mine\t253\u00a0PIPE binary \\ \r\n "${PMDAS}/simple/pmdasimple" -d 253 -l a\\#b#note\r\n` +
    "short 7 dso short_init\r\nodd 8 socket inet no-such-service\r\n[ access ]\r\nallow users * : all;";
  const commands = ["mine", "short", "odd", "allow"].map((name) => `open agent ${name}`);
  const [mine, short, odd, allow] = await records(commands, { files: { conf }, env: { PCP_PMCDCONF_PATH: "conf" } });
  assert.match(mine.open, /pmdasimple -d 253 -l "a#b"$/);
  assert.match(short.error, /the line for short in conf cannot be used: it lacks an init function and a file/);
  assert.match(odd.error, /no-such-service is neither a port nor a service/);
  assert.match(allow.error, /no agent "allow"/);
});
