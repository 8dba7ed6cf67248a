// Agents that crash, exit, hang or talk nonsense. After each, a new agent must open and answer.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, SIMPLE, TRANSPORTS } from "../../support/run.js";

const TRIGGERS = {
  init: "status",
  desc: "desc faulty.colour",
  fetch: "fetch faulty.colour",
  instance: "instance 400.0",
  text: "text faulty.colour",
  store: 'store faulty.number "1"',
  profile: "fetch faulty.number",
  label: "label item faulty.colour",
  attribute: 'attr 11 "0"',
  pmid: "pmid faulty.dynamic.first",
  name: "name 400.1.0",
  children: "children faulty.dynamic",
  end: "close",
};

async function survive(transport, fault, commands, timeout = "60") {
  const script = [
    FAULTY[transport],
    ...commands,
    "timeout off",
    SIMPLE[transport],
    "getdesc on",
    "fetch simple.numfetch",
  ];
  const { output, status } = await dbpmda(script, { fault, flags: ["--timeout", timeout] });
  assert.match(output, /\(simple\.numfetch\).*\n {3}value 1\n$/);
  assert.equal(status, 0);
  return output;
}

for (const transport of TRANSPORTS) {
  for (const [place, command] of Object.entries(TRIGGERS)) {
    Deno.test(`${transport}: a crash in ${place}`, async () => {
      const output = await survive(transport, `crash:${place}`, [command, "desc faulty.number"]);
      assert.match(output, /Post-mortem: .* was killed by SIGSEGV/);
      if (transport === "dso") assert.match(output, /Backtrace:\n +#0 follow_null_pointer .*\n +#1 act /);
    });
  }

  Deno.test(`${transport}: the post-mortem has the request in flight and the exchanges before it`, async () => {
    const output = await survive(transport, "exit:fetch", ["desc faulty.number", "fetch faulty.colour"]);
    assert.match(
      output,
      /exited with status 7\n {2}In flight: fetch faulty\.colour \(400\.0\.3\)\n.*\n +desc faulty\.number \(400\.0\.0\) -> answered/,
    );
    assert.match(
      output,
      transport === "pipe" ? /End of .*faulty\.log:[^]*giving up on purpose/ : /giving up on purpose/,
    );
  });

  for (
    const [action, cause] of [["abort", /SIGABRT/], ["recurse", /SIGSEGV/], ["orphan", /exited with status 7/], [
      "cut",
      /closed the connection|truncated/,
    ]]
  ) {
    Deno.test(`${transport}: ${action} in a fetch`, async () => {
      assert.match(await survive(transport, `${action}:fetch`, ["fetch faulty.colour"]), cause);
    });
  }

  Deno.test(`${transport}: an agent that hangs and ignores SIGTERM times out, and is replaced`, async () => {
    const output = await survive(transport, "stubborn:fetch", [
      "timeout 0.5",
      "fetch faulty.colour",
      "desc faulty.number",
    ]);
    assert.match(
      output,
      /timed out after 0\.5 s waiting for the reply to the fetch[^]*timed out .* an earlier request/,
    );
  });

  Deno.test(`${transport}: a late reply is not taken for the next`, async () => {
    const output = await survive(transport, "late:fetch", [
      "timeout 0.2",
      "fetch faulty.colour",
      "timeout off",
      "fetch faulty.words",
    ]);
    assert.match(output, /timed out[^]*"plain words"/);
    assert.doesNotMatch(output, /\(faulty\.colour\): numval/);
  });
}

const BAD_BYTES = {
  print: /wrote to its stdout.*"debugging \\x1b\[1m output\\n[^]*numval: 3/,
  oversized: /bad RESULT PDU: len at offset 0 is 2147483647.*256 MiB/,
  unexpected: /bad TEXT PDU: type at offset 4 is unexpected: the reply to FETCH is RESULT/,
  stall: /bad RESULT PDU: the data at offset 16 stops short of the 64 bytes/,
  inconsistent: /bad RESULT PDU: numpmid at offset 20 is 1000000/,
};

for (const [action, message] of Object.entries(BAD_BYTES)) {
  Deno.test(`pipe: bad bytes (${action})`, async () => {
    const recovers = action !== "stall" && action !== "inconsistent";
    const output = await survive("pipe", `${action}:fetch`, [
      "fetch faulty.colour",
      ...recovers ? ["desc faulty.ratio"] : [],
    ]);
    assert.match(output, message);
    if (recovers) assert.match(output, /Data Type: double/);
  });
}

const BAD_STRUCTURES = {
  "null-result": ["fetch faulty.ratio", /NULL result/],
  "null-set": ["fetch faulty.ratio", /NULL vset\[0\]/],
  "wild-set": ["fetch faulty.ratio", /unreadable memory/],
  "static-set": ["fetch faulty.ratio", /static vset/],
  "null-block": ["fetch faulty.ratio", /NULL pval/],
  "long-numval": ["fetch faulty.colour", /numval 100000, more than was allocated/],
  "null-name": ["instance 400.0", /NULL namelist\[0\]/],
  "null-text": ["text faulty.ratio", /NULL buffer/],
  "null-callback": ["desc faulty.ratio", /NULL in the dispatch table/],
  "init-status": ["status", /initialization routine "faulty_init" failed.*No such file/],
};

for (const [fault, [command, message]] of Object.entries(BAD_STRUCTURES)) {
  Deno.test(`dso: ${fault} is reported, not followed`, async () => {
    for (const flags of [[], ["--in-process"]]) {
      const { output } = await dbpmda([FAULTY.dso, command, "timer"], { fault, flags });
      assert.match(output, message);
      assert.match(output, /timer on \| off/);
      assert.doesNotMatch(output, /Post-mortem/);
    }
  });
}

Deno.test("a plain run leaves a daemon's post-mortem to status, and gives a DSO's at once", async () => {
  const outputOf = async (...commands) => (await dbpmda(commands, { fault: "crash:fetch" })).output;
  assert.doesNotMatch(await outputOf(FAULTY.pipe, "fetch faulty.colour"), /SIGSEGV/);
  assert.match(await outputOf(FAULTY.pipe, "fetch faulty.colour", "status"), /Post-mortem: .*SIGSEGV/);
  assert.match(await outputOf(FAULTY.dso, "fetch faulty.colour"), /Post-mortem: .*SIGSEGV/);
});

Deno.test("a program that is no agent is quoted, however much it says", async () => {
  const { output } = await dbpmda(["open pipe /usr/bin/yes hello", "open demo", "desc demo.load"]);
  assert.match(output, /wrote to its stdout.*"hello\\nhello[^]*Data Type: float/);
});

Deno.test("an agent that shakes hands late is still usable", async () => {
  const { output } = await dbpmda([FAULTY.pipe, "desc faulty.ratio"], { fault: "late:init", flags: ["-q", "1"] });
  assert.match(output, /no version exchange .* after 1 secs[^]*Data Type: double/);
});
