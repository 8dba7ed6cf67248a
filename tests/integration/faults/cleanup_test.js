import assert from "node:assert/strict";
import { BINARY, dbpmda, FAULTY, isRunning, SCALE, scratch, start, TRANSPORTS, until } from "../../support/run.js";

const childrenOf = (pid) => Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).split(" ").filter(Boolean);
const descriptorsOf = (pid) => [...Deno.readDirSync(`/proc/${pid}/fd`)].length;
const mebibytesOf = (pid) => /RssAnon:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1] / 1024;

async function after(running, commands) {
  running.type(`${commands}timer\n`);
  await until(() => running.output.endsWith("timer on | off\n"));
  running.output = "";
}

for (const transport of TRANSPORTS) {
  for (const signal of ["SIGTERM", "SIGHUP", "SIGINT"]) {
    Deno.test(`${transport}: ${signal} during a hang leaves no child`, async () => {
      const running = start([BINARY], { env: { FAULT: "stubborn:fetch" } });
      running.type(`${FAULTY[transport]}\nfetch faulty.colour\n`);
      await running.sees(/PMID\(s\)/);
      const children = childrenOf(running.child.pid);
      running.child.kill(signal);
      assert.equal((await running.ended).signal, signal);
      assert.deepEqual(children.map(isRunning), [false]);
      running.child.stdin.destroy();
    });
  }

  Deno.test(`${transport}: a stuck agent does not outlive our SIGKILL`, async () => {
    const running = start([BINARY], { env: { FAULT: "stubborn:fetch" } });
    running.type(`${FAULTY[transport]}\nfetch faulty.colour\n`);
    await running.sees(/PMID\(s\)/);
    const [agent] = childrenOf(running.child.pid);
    assert.ok(isRunning(agent));
    running.child.kill("SIGKILL");
    await until(() => !isRunning(agent));
    await running.finish();
  });

  for (const ending of ["quit\n", ""]) {
    Deno.test(`${transport}: ${ending.trim() || "the end of input"} ends an agent that will not leave`, async () => {
      const running = start([BINARY], { env: { FAULT: "stubborn:end" } });
      await after(running, `${FAULTY[transport]}\n`);
      const children = childrenOf(running.child.pid);
      assert.equal((await running.finish(ending)).status, 0);
      assert.deepEqual(children.map(isRunning), [false]);
    });
  }

  Deno.test(`${transport}: opening and closing leaks no descriptor and no process`, async () => {
    const running = start([BINARY]), { pid } = running.child, cycle = `${SCALE[transport]}\nclose\n`;
    await after(running, cycle);
    const before = descriptorsOf(pid);
    await after(running, cycle.repeat(transport === "pipe" ? 1000 : 50));
    // The runtime opens one pair of sockets for itself, at a moment of its own choosing.
    assert.ok(descriptorsOf(pid) <= before + 2, `${before} grew to ${descriptorsOf(pid)}`);
    assert.deepEqual(childrenOf(pid), []);
    await running.finish();
  });

  Deno.test(`${transport}: 200,000 fetches leave memory flat`, async () => {
    const running = start([BINARY]),
      total = () =>
        [running.child.pid, ...childrenOf(running.child.pid)].reduce((sum, pid) => sum + mebibytesOf(pid), 0);
    const fetch = async (thousands) => {
      for (let done = 0; done < thousands; done += 10) await after(running, "fetch scale.string\n".repeat(10_000));
    };
    await after(running, `${SCALE[transport]}\n`);
    await fetch(50);
    const before = total();
    await fetch(200);
    assert.ok(total() - before < 16, `${before} MiB grew to ${total()}`);
    await running.finish();
  });
}

Deno.test("nor does a stuck agent under a wrapper script", async () => {
  const cwd = scratch({ wrapper: `${FAULTY.pipe.replace("open pipe ", "")}\nexit\n` });
  const running = start([BINARY], { cwd, env: { FAULT: "stubborn:fetch" } });
  running.type("open pipe /bin/sh wrapper\nfetch faulty.colour\n");
  await running.sees(/PMID\(s\)/);
  const [agent] = childrenOf(childrenOf(running.child.pid)[0]);
  assert.ok(isRunning(agent));
  running.child.kill("SIGKILL");
  await until(() => !isRunning(agent));
  await running.finish();
});

Deno.test("an agent that honours the end of input finishes its log", async () => {
  const { cwd } = await dbpmda([FAULTY.pipe], { fault: "linger:end" });
  assert.match(Deno.readTextFileSync(`${cwd}/faulty.log`), /last words[^]*Log finished/);
});

Deno.test("a DSO's end-of-context callback runs", async () => {
  for (const flags of [[], ["--in-process"], ["-v"]]) {
    assert.match((await dbpmda([FAULTY.dso], { fault: "linger:end", flags })).output, /last words/);
  }
});
