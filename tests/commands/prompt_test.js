import assert from "node:assert/strict";
import { FAULTY, isRunning, SAMPLE, scratch, SIMPLE, until } from "../support/run.js";
import { atTerminal, PROMPT } from "../support/terminal.js";

const [UP, LEFT, HOME, SEARCH, INTERRUPT] = ["\x1b[A", "\x1b[D", "\x01", "\x12", "\x03"];

Deno.test("editing, history between runs, and reverse search", async () => {
  const first = await atTerminal();
  await first.enter("open demo");
  assert.match(await first.enter(`esc demo.lad${LEFT}${LEFT}o${HOME}d`), /PMID: 509\.0\.2/);
  await first.enter("desc demo.uptime");
  await first.quit();
  assert.equal(Deno.readTextFileSync(`${first.cwd}/dbpmda/history`), "open demo\ndesc demo.load\ndesc demo.uptime\n");
  const second = await atTerminal({ cwd: first.cwd });
  await second.enter(UP.repeat(3));
  assert.match(await second.enter(`${SEARCH}desc${SEARCH}`), /PMID: 509\.0\.2/);
  await second.quit();
});

Deno.test("Tab completes each kind of word", async () => {
  const terminal = await atTerminal({ cwd: scratch({ "some folder/names": "root { x 1:2:3 }" }) });
  await terminal.enter(SAMPLE.pipe);
  const completed = {
    "des\tsample.hordes.o\t": "desc sample.hordes.one",
    "desc sample.secr\tfo\ttw\t": "desc sample.secret.foo.two",
    "label instan\t29.10\t": "label instances 29.10",
    "instance 29.1 gr\t": "instance 29.1 green",
    'expect sample.colour["b\t> 0': 'expect sample.colour["blue"] > 0',
    "debug libpm\t-libpm\t": "debug libpmda -libpmda",
    "namespace so\tn\t": 'namespace "some folder/names"',
  };
  for (const keys of Object.keys(completed)) await terminal.enter(keys);
  terminal.type("getdesc o\t");
  await terminal.sees(/off +on/);
  await terminal.quit();
  const history = Deno.readTextFileSync(`${terminal.cwd}/dbpmda/history`).split("\n").slice(1, -1);
  assert.deepEqual(history.map((line) => line.trim()), Object.values(completed));
});

Deno.test("hints for a mistyped command, a mistyped metric and a non-leaf", async () => {
  const terminal = await atTerminal();
  await terminal.enter(SAMPLE.pipe);
  assert.match(await terminal.enter("fecth"), /Did you mean fetch\?/);
  assert.match(await terminal.enter("fetch simple.colr"), /Did you mean simple\.color\?/);
  assert.match(
    await terminal.enter("desc simple.time"),
    /Under simple\.time are:\n +simple\.time\.user\n +simple\.time\.sys/,
  );
  assert.match(await terminal.enter("fetch sample.secret"), /sample\.secret\.foo\.\*/);
  await terminal.quit();
});

Deno.test("an agent's control characters are escaped, and NO_COLOR is honoured", async () => {
  for (const NO_COLOR of [undefined, "1"]) {
    const terminal = await atTerminal({ env: { FAULT: "odd-text", NO_COLOR } });
    await terminal.enter(FAULTY.pipe);
    assert.ok((await terminal.enter("fetch faulty.words")).includes('"caf\\xe9 <&> \\x1b[31m"'));
    await terminal.enter("bogus");
    assert.equal(/\x1b\[\d+m/.test((await terminal.quit()).output), !NO_COLOR);
  }
});

Deno.test("a long wait says what for, and Ctrl-C returns to the prompt", async () => {
  const terminal = await atTerminal({ env: { FAULT: "hang:fetch" } });
  await terminal.enter(FAULTY.pipe);
  terminal.type("fetch faulty.colour\r");
  const [, pid] = await terminal.sees(/Waiting \d s for the reply to the fetch request \(pid (\d+)\)/);
  assert.ok(isRunning(pid));
  terminal.type(INTERRUPT);
  await terminal.sees(PROMPT);
  await terminal.enter(SIMPLE.pipe);
  terminal.type("wait 1000\r");
  await until(() => terminal.output.endsWith("wait 1000\r\r\n"));
  terminal.type(INTERRUPT);
  await terminal.sees(/Interrupted[^]*dbpmda> /);
  terminal.type(`half a line${INTERRUPT}`);
  await terminal.sees(/half a line.*\r\n/);
  assert.match(await terminal.enter("desc simple.color"), /InDom: 253\.0/);
  await terminal.quit();
});

Deno.test("a death is reported at once, and SIGTERM restores the terminal", async () => {
  const terminal = await atTerminal();
  await terminal.enter(SIMPLE.pipe);
  Deno.kill(Number(/pid: (\d+)/.exec(await terminal.enter("status"))[1]), "SIGKILL");
  await terminal.sees(/Post-mortem: .*SIGKILL/);
  Deno.kill(terminal.pid, "SIGTERM");
  await terminal.sees(/\[signal 15, cooked\]/);
  await terminal.finish();
});

Deno.test("closing the terminal ends us and the agent", async () => {
  const terminal = await atTerminal();
  await terminal.enter(SIMPLE.pipe);
  const agent = /pid: (\d+)/.exec(await terminal.enter("status"))[1];
  await terminal.finish();
  await until(() => !isRunning(terminal.pid));
  assert.equal(isRunning(agent), false);
});

Deno.test("monitor redraws in place, and check shows progress", async () => {
  const terminal = await atTerminal();
  await terminal.enter("open demo");
  assert.match(
    await terminal.enter("monitor -t 0.01 -s 3 demo.fetches"),
    /count \/ sec +\xe2\x96[^]*\x1b\[2Ademo\.fetches/,
  );
  assert.match(await terminal.enter("check"), /Checking demo\.[^]*0 errors/);
  await terminal.quit();
});
