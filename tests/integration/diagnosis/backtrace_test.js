// A post-mortem says on which line an agent ended.
import assert from "node:assert/strict";
import {
  assertCalls,
  built,
  callsIn,
  compileIn,
  FETCH,
  FOLDER,
  openingIn,
  placeOf,
  postMortemOf,
  SCRIPTS,
  withoutLibdw,
} from "../../support/mishaps.js";
import { BINARY, dbpmda, outputOf, records, scratch, start, TRANSPORTS } from "../../support/run.js";
import { atTerminal } from "../../support/terminal.js";

const at = (name, mark = name) => `${name} (${placeOf(mark)})`;
const NULL_CALLS = [`${at("poke")} [inlined]`, at("follow_null")];
const OVERFLOW = /stack overflowed/;

/** For each fault: the signal or status, calls that the backtrace has in a row, and the note. */
const MISHAPS = {
  "null": ["SIGSEGV", [...NULL_CALLS, at("value_of", "null")], /followed a null pointer/],
  "call": ["SIGSEGV", [at("value_of", "call")], /called a null pointer/],
  "assert": ["SIGABRT", [at("value_of", "assert")], /^$/],
  "exit": [7, [at("value_of", "exit")], /^$/],
  "free": ["SIGABRT", [at("free_twice")], /heap is damaged/],
  "recurse": ["SIGSEGV", [at("value_of", "first call")], OVERFLOW],
  "thread": ["SIGSEGV", NULL_CALLS, /null pointer/],
  "thread-recurse": ["SIGSEGV", [at("recurse"), at("recurse")], OVERFLOW],
  "no-files": ["SIGSEGV", NULL_CALLS, /null pointer/],
};

for (const transport of TRANSPORTS) {
  for (const options of ["-g", "-g -O2"]) {
    Deno.test(`${transport}, ${options}: each mishap has its function, file and line`, async () => {
      for (const [fault, [ending, calls, note]] of Object.entries(MISHAPS)) {
        const postMortem = await postMortemOf(await built(transport, options), fault);
        assert.equal(postMortem.signal ?? postMortem.status, ending, fault);
        assertCalls(postMortem, ...calls);
        assert.match(postMortem.notes.join(), note);
        assert.ok(postMortem.backtrace.length < 20, fault);
        assert.doesNotMatch(postMortem.backtrace.join(), /dbpmda-(host|reporter)/);
      }
    });
  }

  Deno.test(`${transport}: one frame that is larger than the stack is an overflow`, async () => {
    const postMortem = await postMortemOf(openingIn(FOLDER, transport), "large");
    assert.match(postMortem.backtrace[0], /^#0 take_too_much \(agent\.c:\d+\)/);
    assert.match(postMortem.notes[0], OVERFLOW);
  });

  for (const protection of ["-fno-stack-protector", "-fstack-protector-strong"]) {
    Deno.test(`${transport}, ${protection}: a smashed stack names the function whose array it was`, async () => {
      for (const fault of ["smash", "wipe"]) {
        const postMortem = await postMortemOf(await built(transport, `-g ${protection}`), fault);
        assert.match(callsIn(postMortem).find((call) => call.includes("agent.c")), /^smash \(agent\.c:\d+\)/);
        assert.match(postMortem.notes[0], /past an array .*-fsanitize=address/);
      }
    });
  }

  Deno.test(`${transport}: without debug information or libdw, frames have names, and a note says how to get more`, async () => {
    const bare = await postMortemOf(await built(transport, "-O0"), "null");
    const unread = await postMortemOf(openingIn(FOLDER, transport), "null", { env: withoutLibdw() });
    for (const { backtrace } of [bare, unread]) {
      assert.match(backtrace[0], /^#0 follow_null \(.*mishaps(\.so)?\+0x\w+\)$/);
    }
    assert.match(bare.notes.at(-1), /build pmda_?mishaps(\.so)? with -g/);
    assert.match(unread.notes.at(-1), /install elfutils' libdw/);
  });

  Deno.test(`${transport}: lines are those of the build that runs, not of the one that has replaced it`, async () => {
    const cwd = scratch({ "agent.c": `\n\n\n${Deno.readTextFileSync(`${FOLDER}/agent.c`)}` });
    const running = start([BINARY, "--json"], { cwd, env: { FAULT: "null" } });
    running.type(`${await compileIn(cwd, transport, "-g")}\n`);
    await running.sees(/"command":"open"/);
    await compileIn(cwd, transport, "-g -O1", "agent.c");
    assert.ok((await running.finish(`${FETCH}\n`)).output.includes(`#1 ${at("follow_null")}`));
  });

  Deno.test(`${transport}: a terminal shows the source around the agent's own top frame, and a pipe does not`, async () => {
    const opening = openingIn(FOLDER, transport), line = placeOf("free_twice").split(":")[1];
    const terminal = await atTerminal({ env: { FAULT: "free" } });
    await terminal.enter(opening);
    const source = new RegExp(`At \\S*agent\\.c:${line}:\n(.*\n){3} +=> ${line} +free\\(block\\);.*\n.*sink\\+\\+`);
    for (const command of [FETCH, "where", "status"]) assert.match(await terminal.enter(command), source);
    await terminal.quit();
    const { output } = await dbpmda([opening, FETCH, "status"], { fault: "free" });
    assert.match(output, /free_twice \(agent\.c/);
    assert.doesNotMatch(output, /=>/);
  });
}

for (const options of ["-g -O2 -gdwarf-4", "-g -O2 -gsplit-dwarf", "-g -O2 -flto -gz", "-g -O2 -no-pie"]) {
  Deno.test(`inlined frames are found with ${options}`, async () => {
    assertCalls(await postMortemOf(await built("pipe", options), "null"), ...NULL_CALLS);
  });
}

Deno.test("debug information is found in a file of its own, and no tool is taken from PATH", async () => {
  const cwd = scratch(), opening = await compileIn(cwd, "pipe", "-g -O2");
  await outputOf(["objcopy", "--only-keep-debug", "pmdamishaps", "kept.debug"], { cwd });
  await outputOf(["objcopy", "--strip-all", "--add-gnu-debuglink=kept.debug", "pmdamishaps"], { cwd });
  assertCalls(await postMortemOf(opening, "null", { env: { PATH: "/absent" } }), ...NULL_CALLS);
});

Deno.test("source is found beside a build that has moved, whatever its line endings, and is escaped", async () => {
  const source = Deno.readTextFileSync(`${FOLDER}/agent.c`).replace("/* poke */", "/* \x1b[2J */").replaceAll(
    "\n",
    "\r\n",
  );
  const cwd = scratch({ "first/agent.c": source });
  await compileIn(`${cwd}/first`, "dso", "-g", "agent.c");
  Deno.renameSync(`${cwd}/first`, `${cwd}/second`);
  const terminal = await atTerminal({ cwd, env: { FAULT: "null" } });
  await terminal.enter(openingIn("second", "dso"));
  assert.match(await terminal.enter(FETCH), /At \.\/second\/agent\.c:\d+:\n(.*\n){3} +=> .*\/\* \\x1b\[2J \*\/\n/);
  await terminal.quit();
});

Deno.test("a daemon behind a wrapper script has its backtrace", async () => {
  for (const wrapper of [`exec ${FOLDER}/pmdamishaps`, `${FOLDER}/pmdamishaps\nexit 9`]) {
    assertCalls(await postMortemOf("open pipe /bin/sh wrapper", "null", { files: { wrapper } }), ...NULL_CALLS);
  }
});

for (const [language, opening] of Object.entries(SCRIPTS)) {
  Deno.test(`a crash under ${language} has the script's own frames`, async () => {
    const prefix = language === "Perl" ? "main::" : "";
    const calls = [["mishap", "null"], ["value_of", "value_of"]];
    assertCalls(
      await postMortemOf(opening, "null"),
      ...calls.map(([name, mark]) => `${prefix}${name} (${placeOf(mark, language)})`),
    );
  });
}

for (const opening of [...TRANSPORTS.map((transport) => openingIn(FOLDER, transport)), ...Object.values(SCRIPTS)]) {
  Deno.test(`an agent's helpers go without our library: ${opening.replace(FOLDER, ".")}`, async () => {
    const { cwd } = await dbpmda([opening, FETCH], { fault: "environment" });
    const environment = Deno.readTextFileSync(`${cwd}/helper.env`);
    assert.match(environment, /^FAULT=/m);
    assert.doesNotMatch(environment, /^(DBPMDA_|LD_PRELOAD)/m);
  });
}

Deno.test("an agent's own handler for a crash is left in charge", async () => {
  assert.equal((await postMortemOf(openingIn(FOLDER, "pipe"), "handler")).status, 41);
});

Deno.test("the error for a wrong init function lists those of the DSO, but not in a plain run", async () => {
  const opening = openingIn(FOLDER, "dso").replace("mishaps_init", "wrong_init");
  assert.match(
    (await records([opening]))[0].error,
    /couldn't find init function "wrong_init" .*; it has mishaps_init$/,
  );
  assert.match((await dbpmda([opening])).output, /couldn't find init function "wrong_init" in DSO "\S+"\n$/);
});
