// Where a DSO runs.
import assert from "node:assert/strict";
import { BINARY, dbpmda, execute, FAULTY, isInstalled, outputOf, scratch, start, TOOLS } from "../../support/run.js";

const files = { script: `${FAULTY.dso}\nfetch faulty.colour\n` };

Deno.test("gdb stops at a breakpoint in a DSO's callback", { ignore: !isInstalled("gdb") }, async () => {
  const steps = ["set breakpoint pending on", "break value_of", "run", "kill"].flatMap((step) => ["-ex", step]);
  const { output } = await execute(["gdb", "-nx", "-batch", ...steps, "--args", BINARY, "script"], {
    cwd: scratch(files),
    env: { PYTHONPATH: undefined, DEBUGINFOD_URLS: "" },
  });
  assert.match(output, /Breakpoint 1, value_of \(/);
});

Deno.test("valgrind names the function that leaks in a DSO", { ignore: !isInstalled("valgrind") }, async () => {
  const { output } = await execute(["valgrind", BINARY, "-v", "script"], {
    cwd: scratch(files),
    env: { FAULT: "leak:fetch" },
  });
  assert.match(output, /300 bytes in 3 blocks are definitely lost.*\n.*malloc.*\n.*make_block \(memory\.c/);
});

Deno.test("an in-process DSO takes us along, but leaves a backtrace", async () => {
  const { output, signal } = await dbpmda([], { files, fault: "crash:fetch", flags: ["--in-process", "script"] });
  assert.match(output, /crashed with SIGSEGV\n#0 follow_null_pointer/);
  assert.equal(signal, "SIGSEGV");
});

for (const flags of [[], ["--in-process"], ["-v"]]) {
  Deno.test(`edit, compile, reopen with the flags [${flags}]`, async () => {
    const cwd = scratch(),
      source = Deno.readTextFileSync(`${TOOLS}/scale/agent.c`),
      running = start([BINARY, ...flags], { cwd });
    for (const [value, command] of [[1, "open dso agent.so scale_init 401\ngetdesc on"], [2, "reopen"]]) {
      Deno.writeTextFileSync(`${cwd}/agent.c`, source.replace("= 42", `= ${value}`));
      await outputOf(["cc", "-shared", "-fPIC", "-o", "agent.so", "agent.c", "-lpcp_pmda", "-lpcp"], { cwd });
      running.type(`${command}\nfetch scale.one\n`);
      assert.equal((await running.sees(/value (\d+)\n/))[1], String(value));
    }
    await running.finish();
  });
}
