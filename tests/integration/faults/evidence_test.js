// What the user came for, a log or a verdict, is never lost.
import assert from "node:assert/strict";
import { BINARY, dbpmda, execute, FAULTY, PMDAS, scratch, SIMPLE } from "../../support/run.js";

const namesIn = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

const DAEMONS = {
  C: [FAULTY.pipe, "faulty.log"],
  Python: [`open pipe /usr/bin/python3 ${PMDAS}/simple/pmdasimple.python`, "simple.log"],
};

for (const [language, [opening, log]] of Object.entries(DAEMONS)) {
  Deno.test(`check leaves the log of the open ${language} agent whole`, async () => {
    const { cwd } = await dbpmda([opening, "check"], { env: { PCP_LOG_DIR: "." }, files: { "pmcd/.keep": "" } });
    const folder = namesIn(cwd).includes(log) ? cwd : `${cwd}/pmcd`;
    assert.deepEqual(namesIn(folder).filter((name) => name.includes(".log")), [log]);
    assert.match(Deno.readTextFileSync(`${folder}/${log}`), /^Log for [^]*Log finished/);
  });
}

Deno.test("a log that libpcp did not open is whole after check, sources and fuzz", async () => {
  const cwd = scratch({
    agent: `#!/bin/sh\nexec 2>own.log\necho "first words of $$" >&2\nexec ${FAULTY.pipe.split(" ")[2]} -l -\n`,
  });
  Deno.chmodSync(`${cwd}/agent`, 0o755);
  const { output } = await dbpmda(
    ["open pipe ./agent", "status", "check faulty.words", "sources", "fuzz --seconds 1"],
    { cwd },
  );
  const [, pid] = /first words of (\d+)/.exec(Deno.readTextFileSync(`${cwd}/own.log`));
  assert.match(output, new RegExp(`\\b${pid}\\b`));
  assert.deepEqual(namesIn(cwd), ["agent", "own.log"]);
});

Deno.test("the log of an agent that died outlasts any number of restarts", async () => {
  const script = [FAULTY.pipe, "fetch faulty.colour", "reopen", "reopen", "reopen"];
  const { cwd, output } = await dbpmda(script, { fault: "exit:fetch", flags: ["--timeout", "60"] });
  const [, kept] = /is kept as \S*(faulty\.log\.\d+)/.exec(output);
  assert.match(Deno.readTextFileSync(`${cwd}/${kept}`), /giving up on purpose/);
});

Deno.test("a command that restarts the agent many times keeps one of the logs that are alike", async () => {
  // With the lock no copy can run, so it is the open agent that dies.
  const opening = FAULTY.pipe.replace("pipe", "pipe flock --nonblock --no-fork lock");
  const { cwd, output } = await dbpmda([`${opening} -d 400`, "check faulty.dynamic"], { fault: "exit:name" });
  assert.match(output, /a second copy of the agent does not run/);
  const kept = namesIn(cwd).filter((name) => /\.log\.\d+$/.test(name));
  assert.equal(kept.length, 1, String(kept));
  assert.match(Deno.readTextFileSync(`${cwd}/${kept[0]}`), /giving up on purpose/);
});

Deno.test("the restart that a first feed needs keeps what the agent has logged", async () => {
  const keptAfter = async (flags) => {
    const { cwd } = await dbpmda([`${SIMPLE.pipe} ${flags}`, "fetch simple.numfetch", 'feed /etc/nothing text "1"']);
    return namesIn(cwd).filter((name) => /\.log\.\d+$/.test(name)).map((name) =>
      Deno.readTextFileSync(`${cwd}/${name}`)
    );
  };
  assert.match((await keptAfter("-D libpmda")).join(), /^Log for [^]*PDU_FETCH/);
  assert.deepEqual(await keptAfter(""), []);
});

const LOST_OUTPUTS = {
  "a reader that has left": ["| true", 141],
  "a full disk": [">/dev/full", 2],
};

for (const [cause, [redirection, expected]] of Object.entries(LOST_OUTPUTS)) {
  Deno.test(`${cause} is no success, and the report says that the run was cut short`, async () => {
    const script = `open demo\n${"help\n".repeat(500)}expect demo.load < 0\n`;
    const shell = `{ "$0" --junit r.xml < script; echo $? > status; } ${redirection}`;
    const { cwd } = await execute(["/bin/sh", "-c", shell, BINARY], { cwd: scratch({ script }) });
    assert.equal(Number(Deno.readTextFileSync(`${cwd}/status`)), expected);
    assert.match(Deno.readTextFileSync(`${cwd}/r.xml`), /failures="[1-9][^]*The run was cut short/);
  });
}

Deno.test("a report into a pipe is one document, and a pipe can carry a snapshot both ways", async () => {
  const shell = `mkfifo fifo
    "$0" -c 'open demo' -c 'snapshot fifo' > /dev/null &
    "$0" --junit /dev/stdout -c 'open demo' -c 'check --against fifo' | cat`;
  const { output } = await execute(["/bin/sh", "-c", shell, BINARY]);
  assert.match(output, /^Checked .* 0 errors/m);
  assert.deepEqual(output.match(/<testsuites .*?failures="\d+"/g).map((tag) => tag.endsWith('"0"')), [true]);
});
