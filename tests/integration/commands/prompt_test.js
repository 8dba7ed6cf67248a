import assert from "node:assert/strict";
import { wrapAdvice } from "../../../src/output/layout.ts";
import { dbpmda, FAULTY, isRunning, outputOf, ROOT, SAMPLE, scratch, SIMPLE, TOOLS, until } from "../../support/run.js";
import { atTerminal, PROMPT, screenOf } from "../../support/terminal.js";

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
    "instance sample.colou\tgr\t": "instance sample.colour green",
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

Deno.test("open says what it found, without a request, and Tab offers that agent's names", async () => {
  const terminal = await atTerminal({ flags: ["-D", "pdu"] });
  const opened = await terminal.enter(SIMPLE.pipe);
  assert.match(opened, /Opened simple \(daemon, domain 253, 5 metrics\)\. Try info/);
  assert.deepEqual(opened.match(/Sent \w+/g), ["Sent CREDS"]);
  assert.match(await terminal.enter("desc \tc\t"), /PMID: 253\.0\.1/);
  await terminal.enter(`open pipe python3 ${ROOT}/examples/dice/pmdadice.python`);
  assert.match(await terminal.enter("desc \tf\t"), /PMID: 450\.0\.0/);
  await terminal.quit();
});

Deno.test("a command that was nearly right gets the one that was meant", async () => {
  const terminal = await atTerminal();
  assert.match(await terminal.enter("desc simple.color"), /`open agent NAME`/);
  await terminal.enter(SIMPLE.pipe);
  const meant = {
    "fetch simple.time": "`info simple.time`",
    "fetch simple.*": "`info simple`",
    "traverse simple": "`info simple`",
    "instance simple.colr": "Did you mean simple.color?",
    "instance simple.numfetch": "has no instances",
    "store simple.numfetch 3": '`store simple.numfetch "3"`',
    "store 253.0.0 /a b # note": '`store simple.numfetch "/a b"`',
    "info simple.colr": "Did you mean simple.color?",
    "label simple.color": "`label item simple.color`",
    "help x": "`help rules`",
    "ls": "Did you mean info?",
  };
  for (const [typed, hint] of Object.entries(meant)) assert.ok((await terminal.enter(typed)).includes(hint), typed);
  await terminal.quit();
  assert.doesNotMatch((await dbpmda([SIMPLE.pipe, ...Object.keys(meant)])).output, /`|Did you mean|Opened/);
});

Deno.test("names that were not loaded, a missing user and an agent that has ended each get the way on", async () => {
  const terminal = await atTerminal();
  const guests = `${TOOLS}/guests/pmdaguests`;
  assert.match(await terminal.enter(`open pipe ${guests}`), new RegExp(`no names[^]*\`open agent ${guests}\``));
  await terminal.enter("open agent proc");
  const [, ...attributes] = /`(attr userid.*?)`[^]*`(attr groupid.*?)`/.exec(
    await terminal.enter("info proc.psinfo.pid"),
  );
  for (const command of attributes) await terminal.enter(command);
  assert.match(await terminal.enter("info proc.psinfo.pid"), /inst +name +value/);
  Deno.kill(Number(/pid: (\d+)/.exec(await terminal.enter("status"))[1]), "SIGKILL");
  await terminal.enter("desc proc.nprocs");
  assert.match(await terminal.enter("desc proc.nprocs"), /`reopen`/);
  await terminal.quit();
});

Deno.test("a hint breaks between words, and not within a command", () => {
  assert.deepEqual(wrapAdvice("It is static. Try `info a.b`, then", 24), ["It is static. Try", "`info a.b`, then"]);
});

Deno.test("! runs a shell on our terminal, and only when it is typed there", async () => {
  const terminal = await atTerminal({ cwd: scratch({ script: "!touch made\n" }), env: { SHELL: undefined } });
  await terminal.enter(SIMPLE.pipe);
  assert.match(await terminal.enter("!echo $((6 * 7)) --help > /dev/tty; exit 3"), /42 --help\n.*exited with status 3/);
  terminal.type("!echo $((6 * 9)); exec sleep 1000\r");
  await terminal.sees(/54/);
  terminal.type(INTERRUPT);
  await terminal.sees(/killed by SIGINT[^]*dbpmda> /);
  assert.match(await terminal.enter("desc simple.color"), /InDom: 253\.0/);
  assert.match(await terminal.enter("source script"), /only when it is typed at a terminal/);
  await terminal.quit();
  const { cwd } = terminal;
  assert.match((await dbpmda(["!touch made"], { cwd })).output, /Illegal character/);
  assert.equal((await dbpmda(["!touch made"], { cwd, flags: ["--strict"] })).status, 2);
  assert.throws(() => Deno.statSync(`${cwd}/made`), Deno.errors.NotFound);
});

Deno.test("what an agent prints while a line is typed goes above that line", async () => {
  const terminal = await atTerminal();
  await terminal.enter(`${SIMPLE.pipe} -l -`);
  const [, pid] = /pid: (\d+)/.exec(await terminal.enter("status"));
  terminal.type("desc simple.co");
  await terminal.sees(/simple\.co/);
  Deno.writeTextFileSync(`/proc/${pid}/fd/2`, "news\nand more");
  const [drawn] = await terminal.sees(/[^]*and more[^]*simple\.co/);
  assert.deepEqual(screenOf(`dbpmda> desc simple.co${drawn}`), ["news", "and more", "dbpmda> desc simple.co"]);
  assert.match(await terminal.enter("lor"), /InDom: 253\.0/);
  await terminal.quit();
});

Deno.test("monitor starts on a clear screen after a resize, without waiting for a sample", async () => {
  const terminal = await atTerminal();
  await terminal.enter("open demo");
  terminal.type("monitor -t 1000 demo.load\r");
  await terminal.sees(/Ctrl-C stops/);
  await outputOf(["stty", "-F", `/proc/${terminal.pid}/fd/0`, "cols", "20"]);
  const [, drawn] = await terminal.sees(/\x1b\[H\x1b\[2J([^]*)\x1b\[J/);
  assert.deepEqual(screenOf(drawn).map(({ length }) => length), [19, 19, 19, 19, 0]);
  terminal.type(INTERRUPT);
  await terminal.sees(PROMPT);
  await terminal.quit();
});

Deno.test("a history that an editor has saved is read, and added to", async () => {
  const utf16 = (text) => new Uint8Array(Uint16Array.from(text, (unit) => unit.charCodeAt(0)).buffer);
  const text = "\ufeffopen demo\r\n \r\nwait 0";
  for (const history of [text, utf16(text)]) {
    const cwd = scratch({ "dbpmda/history": history });
    const terminal = await atTerminal({ cwd });
    assert.match(await terminal.enter(UP.repeat(2)), /Opened demo/);
    await terminal.quit();
    assert.match(Deno.readTextFileSync(`${cwd}/dbpmda/history`), /open demo\s+wait 0\nopen demo\n$/);
  }
});
