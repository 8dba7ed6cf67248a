// The lines that an agent logged during a request that went wrong.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, PMDAS, records, ROOT, scratch, SIMPLE } from "../../support/run.js";
import { atTerminal } from "../../support/terminal.js";

const DICE = Deno.readTextFileSync(`${ROOT}/examples/dice/pmdadice.python`);
const PERL = Deno.readTextFileSync(`${PMDAS}/simple/pmdasimple.perl`).replace(/.*set_user.*/, "");
/** dice.throws logs and succeeds, and dice.face raises. */
const RAISING = DICE.replace("self.throws += 1", 'raise ValueError("loaded dice")')
  .replace("return [self.throws, 1]", 'self.log("innocent"); return [self.throws, 1]');
const files = { "pmdadice.python": RAISING };
const OPEN = "open agent pmdadice.python";

Deno.test("a value set's error has its traceback, and no line from before", async () => {
  const commands = ["fetch dice.throws", "fetch dice.face", "fetch dice.throws", "info dice", "expect dice.face > 0"];
  const [opened, before, failed, after, ...others] = await records([OPEN, ...commands], { files });
  assert.deepEqual([opened.log, before.log, after.log], [undefined, undefined, undefined]);
  for (const { log } of [failed, ...others]) {
    assert.ok(log.includes("ValueError: loaded dice"), String(log));
    assert.equal(log.filter((line) => /^Traceback|innocent|Log for/.test(line)).length, 1);
  }
});

Deno.test("a terminal and a CI job get the lines under the error, and a plain run does not", async () => {
  const terminal = await atTerminal({ cwd: scratch(files) });
  await terminal.enter(OPEN);
  const underError = /temporarily unavailable[^]*The agent logged in \S+dice\.log:[^]*\n +ValueError: loaded dice/;
  assert.match(await terminal.enter("fetch dice.face"), underError);
  await terminal.quit();
  const job = await dbpmda([OPEN, "expect dice.face > 0"], { files, flags: ["--junit", "r.xml"] });
  assert.match(job.output, underError);
  assert.match(Deno.readTextFileSync(`${job.cwd}/r.xml`), /<system-out>[^<]*ValueError: loaded dice/);
  assert.doesNotMatch((await dbpmda([OPEN, "fetch dice.face"], { files })).output, /ValueError/);
});

Deno.test("a refusal has its own lines of a daemon's log", async () => {
  const [, ...refused] = await records([`${SIMPLE.pipe} -D libpmda`, "desc 253.9.8", "instance 253.9"]);
  assert.deepEqual(refused.map(({ log }) => log.join().match(/Received \w+/g)), [
    ["Received PDU_DESC_REQ"],
    ["Received PDU_INSTANCE_REQ"],
  ]);
});

Deno.test("Perl's die is in the record", async () => {
  const dying = PERL.replace(/sub simple_fetch_callback[^{]*\{/, '$& die "no colours left";');
  const [, { ok, log }] = await records(["open agent a.pl", "fetch simple.color"], { files: { "a.pl": dying } });
  assert.equal(ok, false);
  assert.match(log.join("\n"), /no colours left at/);
});

Deno.test("an agent that ends before its handshake says why, once", async () => {
  const broken = { "pmdadice.python": DICE.replace("import random", "import no_such_module") };
  const run = await records([OPEN], { files: broken });
  assert.match(run[0].log.at(-1), /ModuleNotFoundError/);
  assert.equal(run.errors.match(/ModuleNotFoundError/g).length, 1);
  for (const opening of Object.values(FAULTY)) {
    const [{ ok, log }] = await records([opening], { fault: "exit:init" });
    assert.equal(ok, false);
    assert.ok(log.includes("giving up on purpose"), String(log));
  }
});

Deno.test("a traceback for each instance is shown once", async () => {
  const noisy = RAISING.replace(
    'raise ValueError("loaded dice")',
    '[self.log(f"side {side}: {news}") for side in range(50) for news in ("stuck", "given up")]; return [-5, 0]',
  );
  const { output } = await dbpmda([OPEN, "fetch dice.face"], {
    files: { "pmdadice.python": noisy },
    flags: ["--strict"],
  });
  assert.deepEqual(output.match(/side.*|and those.*/g), [
    "side 0: stuck",
    "side 0: given up",
    "and those 2 lines 49 more times",
  ]);
});

Deno.test("an agent that starts out not ready answers its first request", async () => {
  const late = {
    "pmdadice.python": DICE.replace(/^( *)(.*)\.run\(\)/m, "$1a = $2; a.connect_pmcd(); a.pmda_ready(); a.run()"),
  };
  const [, { metrics }] = await records([OPEN, "fetch dice.throws"], { files: late });
  assert.equal(metrics[0].values.length, 1);
  assert.match((await dbpmda([OPEN, "info"], { files: late })).output, /dice\.face/);
  // As the C tool does.
  assert.match((await dbpmda([OPEN, "traverse dice"], { files: late })).output, /now responsive/);
});
