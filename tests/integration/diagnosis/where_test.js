// `where` shows a stuck agent's stack, and the agent goes on as if nobody had looked.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { assertCalls, FETCH, FOLDER, openingIn, placeOf, SCRIPTS, withoutLibdw } from "../../support/mishaps.js";
import { BINARY, dbpmda, records, start, TOOLS, TRANSPORTS, until } from "../../support/run.js";
import { atTerminal, PROMPT } from "../../support/terminal.js";

/** A run in which a fetch has been given up on. */
async function stuck(opening, fault, env = {}) {
  const running = start([BINARY, "--json", "-q", "200"], { env: { FAULT: fault, ...env }, isSplit: true });
  const ask = async (command) => {
    running.type(`${command}\n`);
    return JSON.parse((await running.sees(/.*\n/))[0]);
  };
  const { agent: { pid } } = await ask(opening);
  for (const command of ["getdesc off", "desc 410.0.0", "timeout 0.2"]) await ask(command);
  // A DSO answers the profile, which a busy machine can make late.
  await until(async () => /fetch request/.test((await ask(FETCH)).error));
  await ask("timeout off");
  /** The agent may not have got there yet. */
  const reaches = async (text) => {
    let stack;
    await until(async () => JSON.stringify(stack = await ask("where")).includes(text), () => JSON.stringify(stack));
    return stack;
  };
  return { ask, reaches, pid, finish: () => running.finish() };
}

const AGENTS = [
  ...TRANSPORTS.map((transport) => [transport, "C", openingIn(FOLDER, transport)]),
  ...Object.entries(SCRIPTS).map(([language, opening]) => [language, language, opening]),
];

for (const [title, language, opening] of AGENTS) {
  Deno.test(`${title}: a loop has its line, and status has the pid and the reply that is owed`, async () => {
    const { ask, reaches, pid, finish } = await stuck(opening, "spin");
    const stack = await reaches(`(${placeOf("spin", language)})`);
    assert.deepEqual([stack.pid, stack.state], [pid, "owes a reply"]);
    if (language !== "C") assert.ok(stack.backtrace[1].endsWith(`value_of (${placeOf("value_of", language)})`));
    const status = await ask("status");
    assert.deepEqual([status.agent.pid, status.isReplyOwed], [pid, true]);
    await finish();
  });

  const waits = language === "C"
    ? [["read", {}], ["read", withoutLibdw()], ["epoll", {}], ["epoll", withoutLibdw()]]
    : [["read", {}]];
  for (const [fault, env] of waits) {
    Deno.test(`${title}: a wait in ${fault} is not cut short${env.LD_LIBRARY_PATH ? ", without libdw" : ""}`, async () => {
      const { ask, reaches, pid, finish } = await stuck(opening, fault, env);
      for (let look = 0; look < 3; look++) await reaches("await_gate");
      const path = `/proc/${pid}/cwd/gate`;
      await until(() => existsSync(path));
      using gate = await Deno.open(path, { read: true, write: true });
      await gate.write(Uint8Array.of(1));
      // A wait that failed would show in the value, or have ended the agent.
      assert.equal((await ask(FETCH)).metrics[0].values[0].value, 42);
      assert.equal((await ask("where")).state, "owes no reply");
      await finish();
    });
  }
}

for (const transport of TRANSPORTS) {
  Deno.test(`${transport}: each thread of a deadlock has its stack`, async () => {
    const { reaches, finish } = await stuck(openingIn(FOLDER, transport), "deadlock");
    const stack = await reaches(placeOf("in_thread"));
    assertCalls(stack.otherThreads[0], `in_thread (${placeOf("in_thread")})`);
    assertCalls(await reaches(placeOf("join")), `value_of (${placeOf("join")})`);
    await finish();
  });
}

Deno.test("so has each of Python's", async () => {
  const { reaches, finish } = await stuck(SCRIPTS.Python, "deadlock");
  await reaches(placeOf("join", "Python"));
  const { otherThreads } = await reaches(placeOf("in_thread", "Python"));
  assertCalls(otherThreads[0], `in_thread (${placeOf("in_thread", "Python")})`);
  await finish();
});

Deno.test("an agent that blocks every signal has a stack, and so has one that is stopped, which stays so", async () => {
  const { reaches, pid, finish } = await stuck(openingIn(FOLDER, "pipe"), "deaf");
  await reaches(placeOf("spin"));
  const isStopped = () => /\) T/.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  Deno.kill(pid, "SIGSTOP");
  await until(isStopped);
  await reaches(placeOf("spin"));
  await until(isStopped);
  await finish();
});

Deno.test("where says why there is no stack", async () => {
  const [none, , demo] = await records(["where", "open demo", "where"]);
  assert.equal(none.ok, false);
  assert.match(demo.error, /no process of its own/);
});

Deno.test("on a terminal, Ctrl-C points to where, which shows the source", async () => {
  const terminal = await atTerminal({ flags: ["-q", "200"], env: { FAULT: "spin" } });
  await terminal.enter(SCRIPTS.Python);
  terminal.type(`${FETCH}\r`);
  await terminal.sees(/Waiting \d+ s/);
  terminal.type("\x03");
  await terminal.sees(new RegExp(`\`where\` shows what it is doing[^]*${PROMPT.source}`));
  await until(async () => /=> \d+ +while fault == "spin"/.test(await terminal.enter("where")));
  await terminal.quit();
});

Deno.test("threads that wait in one place are shown once", async () => {
  const source = Deno.readTextFileSync(`${FOLDER}/pmdamishaps.python`)
    .replace("agent.run()", "for _ in range(3): threading.Thread(target=in_thread, daemon=True).start()\n$&");
  const files = { "pmdamishaps.python": source };
  const commands = ["open agent pmdamishaps.python", FETCH, "where"];
  // A thread may not have come to its wait yet.
  await until(async () => /^Threads \d+, \d+, \d+:\n[^]*in_thread/m.test((await dbpmda(commands, { files })).output));
});

Deno.test("an agent that we did not start is not traced", async () => {
  const agent = start([`${TOOLS}/faulty/pmdafaulty`, "-u", "socket"]);
  await until(() => existsSync(`${agent.cwd}/socket`));
  const [, { error }] = await records([`open socket unix ${agent.cwd}/socket`, "where"]);
  await agent.finish();
  assert.match(error, new RegExp(`only the processes that it has started.*gdb -p ${agent.child.pid}`));
});
