// What the kernel and the supervisor do about a copy's processes, and about calls that go round the library.
import assert from "node:assert/strict";
import { execute, isInstalled, isRunning, outputOf, start, until } from "../../support/run.js";
import { compiled, confined, namesIn, openFolder, shell, startConfined } from "./confined.js";

const HELPERS = "setsid sh -c 'sleep 600 & echo $!' ; (trap '' TERM; exec sleep 600) & echo $!; echo x > file";

Deno.test("every helper ends with its copy, also where /proc has no lists of children", async () => {
  for (const without of [undefined, "children"]) {
    const { output } = await confined([shell(HELPERS)], { without });
    assert.deepEqual(output.match(/\d+/g).map(isRunning), [false, false]);
  }
});

for (const signal of ["SIGINT", "SIGKILL"]) {
  Deno.test(`the processes and the files go after ${signal}`, async () => {
    const running = startConfined([["true"], shell(`${HELPERS}; echo $$ ready; sleep 600`)]);
    const [, ...pids] = await running.sees(/(\d+)\n(\d+)\n(\d+) ready/);
    assert.equal(namesIn(running.temporary).length, 1);
    running.child.kill(signal);
    await running.finish();
    await until(() => !pids.some(isRunning) && namesIn(running.temporary).length === 0);
  });
}

async function withStranger(action) {
  const stranger = start(["sleep", "600"]);
  try {
    await action(stranger.child.pid);
    assert.ok(isRunning(stranger.child.pid));
  } finally {
    stranger.child.kill("SIGKILL");
    await stranger.finish();
  }
}

Deno.test("a copy signals its own processes and no others", () =>
  withStranger(async (pid) => {
    const script =
      `kill -0 ${pid} && echo seen; kill -9 ${pid} 2>&- || echo refused; kill -CONT $PPID 2>&- || echo refused
      sleep 600 & kill $!; wait $! 2>&-; echo $?; timeout 0.01 sleep 600; echo $?`;
    const { output, endings } = await confined([shell(script), shell("kill -SEGV $$")]);
    assert.equal(output, "seen\nrefused\nrefused\n143\n124\n");
    assert.deepEqual(endings, [{ status: 0 }, { signal: "SIGSEGV" }]);
  }));

const ALL_CHANGES = "bind chmod create mkdir rename truncate unlink write";
const SIGNALS = /signal other/;
/** For each backstop: what a static helper is refused, what it really changes, and what the note must say. */
const BACKSTOPS = [
  { without: "", refused: "bind stranger", real: "" },
  {
    without: "forwarding",
    refused: "child chmod create mkdir null rename stranger truncate unlink write",
    real: "bind",
    note: /cannot write at all/,
  },
  {
    without: "seccomp",
    refused: "bind create mkdir rename stranger truncate unlink write",
    real: "chmod",
    note: /mode, owner or times of a real file\.$/,
  },
  {
    without: "seccomp,landlock6",
    refused: "bind create mkdir rename truncate unlink write",
    real: "chmod",
    note: /real file, and signal other/,
  },
  {
    without: "seccomp,landlock3",
    refused: "bind create mkdir rename unlink write",
    real: "chmod truncate",
    note: /truncate one/,
  },
  { without: "seccomp,landlock", refused: "", real: ALL_CHANGES, note: /neither seccomp filters nor Landlock/ },
];

function realChanges(cwd) {
  const names = namesIn(cwd);
  const changes = {
    bind: names.includes("socket"),
    chmod: (Deno.statSync(`${cwd}/mode`).mode & 0o777) === 0o600,
    create: names.includes("created"),
    mkdir: names.includes("folder"),
    rename: !names.includes("renamed"),
    truncate: Deno.readTextFileSync(`${cwd}/truncated`) !== "real",
    unlink: !names.includes("removed"),
    write: Deno.readTextFileSync(`${cwd}/written`) !== "real",
  };
  return Object.keys(changes).filter((change) => changes[change]).join(" ");
}

for (const [index, { without }] of BACKSTOPS.entries()) {
  Deno.test(`a static helper can do just what the notes say, without ${without || "anything lacking"}`, () =>
    withStranger(async (pid) => {
      const cwd = openFolder({ mode: "", truncated: "real", written: "real", renamed: "", removed: "" });
      const { output, notes } = await confined([shell(`${await compiled("bypass", "-static")} ${pid}; true`)], {
        cwd,
        without,
      });
      // This kernel may lack more than the test takes away.
      const { refused, real } = BACKSTOPS.slice(index).find(({ note }) =>
        note ? note.test(notes[0]) : notes.length === 0
      );
      assert.equal([...output.matchAll(/(\w+) refused/g)].map(([, attempt]) => attempt).sort().join(" "), refused);
      assert.equal(realChanges(cwd), real);
      assert.equal(SIGNALS.test(notes[0]), !refused.includes("stranger"));
    }));
}

Deno.test("a copy that passes a limit is stopped, and its log says why", async () => {
  const env = { DBPMDA_COPY_LIMITS: "memory=200,processes=20,file=1,files=5" };
  const { output, endings } = await confined([
    ["perl", "-e", "$_ = 'x' x 3e8; sleep 600"],
    shell("for i in $(seq 30); do setsid sleep 600 & done; wait"),
    shell("head -c 2000000 /dev/zero > large 2>&-; wc -c < large"),
    shell("for i in $(seq 6); do head -c 1000000 /dev/zero > $i; done; sleep 600"),
  ], { env });
  const killed = (limit) => `dbpmda: the copy was killed: it passed the limit of ${limit}\n`;
  assert.equal(output, `${killed("200 MiB of memory")}${killed("20 processes")}1048576\n${killed("5 MiB of files")}`);
  assert.deepEqual(endings.map(({ signal }) => signal), ["SIGKILL", "SIGKILL", undefined, "SIGKILL"]);
});

Deno.test("a misspelt limit is refused", async () => {
  const { errors } = await startConfined([["true"]], { env: { DBPMDA_COPY_LIMITS: "memry=1" } }).finish();
  assert.match(errors, /DBPMDA_COPY_LIMITS has "memry=1"; give NAME=NUMBER/);
});

Deno.test("a copy sees the machine's mounts, interfaces and other processes", async () => {
  const look = shell(`cat /proc/self/mounts | cut -d ' ' -f 2 | head -5; ls /sys/class/net; id
    cd /proc/${Deno.pid}; readlink exe cwd ns/pid; cut -d : -f 1 io; wc -c < environ`);
  const { output, notes } = await confined([look]);
  if (!notes.some((note) => /Landlock stands in/.test(note))) {
    assert.equal(output, await outputOf(look, { env: { LC_ALL: "C" } }));
  }
});

Deno.test("a 32-bit helper can read, and not write", { ignore: Deno.build.arch !== "x86_64" }, async () => {
  const [program, cwd] = [await compiled("i386", "-no-pie"), openFolder({ real: "" })];
  const runsHere = (await execute([program])).status === 0;
  const { output, notes } = await confined([[program]], { cwd });
  if (runsHere && !notes.some((note) => /no seccomp|neither/.test(note))) {
    assert.equal(output, "done refused refused\n");
  }
});

Deno.test("valgrind runs in a copy, whose changes stay private", { ignore: !isInstalled("valgrind") }, async () => {
  for (const without of [undefined, "forwarding"]) {
    const cwd = openFolder();
    const command = ["valgrind", "-q", "--tool=none", ...shell("echo 5 > file; read n < file; echo $n")];
    assert.equal((await confined([command], { cwd, without })).output, "5\n");
    assert.deepEqual(namesIn(cwd), []);
  }
});

Deno.test("the files of a supervisor that was killed too go at the next run, but not those in use", async () => {
  const temporary = openFolder();
  const [killed, living] = [0, 1].map(() =>
    startConfined([shell("echo $PPID $$; echo > file; exec sleep 600")], { temporary })
  );
  const [, supervisor, copy] = await killed.sees(/(\d+) (\d+)\n/);
  await living.sees(/\n/);
  Deno.kill(Number(supervisor), "SIGKILL");
  await killed.finish();
  await until(() => !isRunning(copy));
  assert.equal(namesIn(temporary).length, 2);
  for (const name of namesIn(temporary)) Deno.utimeSync(`${temporary}/${name}`, 0, 0);
  await startConfined([["true"]], { temporary }).finish();
  assert.equal(namesIn(temporary).length, 1);
  living.child.kill("SIGKILL");
  await living.finish();
  await until(() => namesIn(temporary).length === 0);
});
