// The probe's side of the clock, in a program that is no agent. A file stands in for the shared memory.
import assert from "node:assert/strict";
import { outputOf, ROOT, scratch, start, TOOLS } from "../../support/run.js";

const DAY_NANOSECONDS = 86400n * 10n ** 9n;

/** Moves the clocks on by a day at a time, from "ready" to "waited", since a wait may begin late. */
async function runWhileAdvancing(command, cwd) {
  const setOffset = (days) => {
    using file = Deno.openSync(`${cwd}/offset`, { write: true, create: true });
    file.writeSync(new Uint8Array(BigInt64Array.of(days * DAY_NANOSECONDS).buffer));
  };
  setOffset(0n);
  const settings = `LD_PRELOAD=${ROOT}/build/libdbpmda-probe.so DBPMDA_PARENT=$PPID DBPMDA_CLOCK_FD=9`;
  const running = start(["sh", "-c", `exec env ${settings} "$@" 9<offset`, "sh", ...command], { cwd });
  await running.sees(/ready\n/);
  let days = 0n;
  const ticker = setInterval(() => setOffset(++days), 50);
  await running.sees(/waited\n/).finally(() => clearInterval(ticker));
  const { output, status } = await running.finish("\n");
  assert.equal(status, 0, output);
  return (stage) => [...output.matchAll(new RegExp(`^${stage} (.*)`, "gm"))].map(([, name]) => name).sort();
}

Deno.test("every clock but the processor's moves, waits end early, and later ones take their time", async () => {
  const cwd = scratch();
  await outputOf(["c++", "-pthread", "-o", "waits", `${TOOLS}/clocks/waits.cc`], { cwd });
  const named = await runWhileAdvancing(["./waits"], cwd);
  const clocks = "boot coarse gettimeofday monotonic realtime sysinfo time times timespec_get".split(" ");
  const waits = "absolute sleep,epoll,poll,select,semaphore,steady condition,system condition,usleep".split(",");
  assert.deepEqual(named("moved"), clocks);
  assert.deepEqual(named("during"), [...waits, "alarm"].sort());
  assert.deepEqual(named("after"), [...waits, "future", "mutex", "timerfd"].sort());
});

const SCRIPTS = {
  python3: [
    "-uc",
    `import threading, time
start = time.time(), time.monotonic()
print("ready")
time.sleep(3600)
threading.Event().wait(3600)
if min(time.time() - start[0], time.monotonic() - start[1]) > 86000: print("moved clocks")
print("waited")
input()
if not threading.Event().wait(0.03): print("after wait")`,
  ],
  perl: [
    "-e",
    `$| = 1; print "ready\\n"; sleep 3600; select undef, undef, undef, 3600;
     print "moved clocks\\n" if time - $^T > 86000;
     print "waited\\n"; <STDIN>; select undef, undef, undef, 0.03; print "after wait\\n"`,
  ],
};

for (const [interpreter, operands] of Object.entries(SCRIPTS)) {
  Deno.test(`${interpreter} sees its clocks move, and its waits end`, async () => {
    const named = await runWhileAdvancing([interpreter, ...operands], scratch());
    assert.deepEqual([named("moved"), named("after")], [["clocks"], ["wait"]]);
  });
}
