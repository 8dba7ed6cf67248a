// Ctrl-C returns to the prompt from every command, whatever came before.
import assert from "node:assert/strict";
import { FAULTY, isRunning, outputOf, SIMPLE, until } from "../../support/run.js";
import { atTerminal, PROMPT } from "../../support/terminal.js";

const INTERRUPT = "\x03";
const STEPS = 12;
const QUICK = ["reopen", "close", "wait 0", "status", "desc simple.color", "open demo", "bogus"];
const OPENINGS = ["open agent simple", SIMPLE.pipe, SIMPLE.dso, FAULTY.pipe, FAULTY.dso];
/** These last until they are interrupted, given the right agent. */
const LONG = ["wait 1000", "fetch faulty.colour", "monitor simple.color", "check", "bench", "info", "sources", "fuzz"];

/** Types a command, interrupts it once it has been read, and waits until a later one has been answered. */
async function interrupt(terminal, command, delayMs) {
  terminal.type(`${command}\r`);
  await terminal.sees(new RegExp(`${command}\\r+\\n`));
  await new Promise((resolve) => setTimeout(resolve, delayMs));
  terminal.type(INTERRUPT);
  await terminal.sees(PROMPT);
  // The terminal drops what was typed ahead of a Ctrl-C.
  await until(() => {
    terminal.type("\x15timer\r");
    return new Promise((resolve) =>
      setTimeout(() => resolve(/timer on \| off[^\n]*\n[^\n]*$/.test(terminal.output)), 100)
    );
  });
  terminal.type("\x15getdesc\r");
  await terminal.sees(new RegExp(`getdesc on \\| off[^]*${PROMPT.source}`));
}

Deno.test("Ctrl-C returns to the prompt after an agent has been reopened", async () => {
  const terminal = await atTerminal();
  for (const command of ["open agent simple", "reopen", "wait 1", "reopen", "check simple.color"]) {
    await terminal.enter(command);
  }
  await interrupt(terminal, "wait 1000", 100);
  assert.match(await terminal.enter("desc simple.color"), /InDom: 253\.0/);
  await terminal.quit();
});

Deno.test("Ctrl-C returns to the prompt from a file that never comes, or that nobody reads", async () => {
  const terminal = await atTerminal();
  await outputOf(["mkfifo", "fifo"], { cwd: terminal.cwd });
  await terminal.enter("open agent simple");
  for (const command of ["source", "namespace", "feed /proc/loadavg", "check --baseline", "snapshot"]) {
    await interrupt(terminal, `${command} fifo`, 500);
  }
  assert.match(await terminal.enter("desc simple.color"), /InDom: 253\.0/);
  await terminal.quit();
});

for (const seed of [1, 2, 3]) {
  Deno.test(`Ctrl-C returns to the prompt in random sequence ${seed}, and no agent is left`, async () => {
    let state = seed;
    const pick = (choices) => choices[((state = state * 48271 % 2147483647) >> 4) % choices.length];
    const terminal = await atTerminal({ env: { FAULT: "stubborn:fetch" } });
    const children = new Set();
    for (let step = 0; step < STEPS; step++) {
      const commands = pick([QUICK, OPENINGS, LONG, LONG]);
      await interrupt(terminal, pick(commands), commands === LONG ? pick([0, 20, 300]) : pick([0, 300, 300]));
      const path = `/proc/${terminal.pid}/task/${terminal.pid}/children`;
      for (const pid of Deno.readTextFileSync(path).match(/\d+/g) ?? []) children.add(pid);
    }
    await terminal.quit();
    assert.deepEqual([...children].filter(isRunning), []);
  });
}
