// A copy sees its own changes as if they were real, and nobody else does.
import assert from "node:assert/strict";
import { outputOf } from "../../support/run.js";
import { compiled, confined, IS_ROOT, openFolder, shell, stateOf } from "./confined.js";

const SEEDS = Number(Deno.env.get("TEST_SEEDS") ?? 25);

/** It is nested, since a link in it leads one folder up. */
function tree() {
  const files = { "a/a": "aa", "a/b/c": "abc", "a/b/d": "abd", "b": "b", "c/e": "ce", "c/a/a": "caa" };
  const folder = openFolder(Object.fromEntries(Object.entries(files).map(([name, text]) => [`top/${name}`, text])));
  Deno.symlinkSync("a/b", `${folder}/top/d`);
  Deno.symlinkSync("../b", `${folder}/top/a/c`);
  Deno.mkdirSync(`${folder}/top/c/c`);
  return folder;
}

/** Runs a script in each of several trees, for real and confined. It must print the same, and change no confined tree. */
async function compareWithReal(script, options = {}, count = 1) {
  const [real, others] = [0, 1].map(() => Array.from({ length: count }, tree));
  const inEach = (folders) =>
    shell(folders.map((folder, seed) => `cd ${folder}/top; seed=${seed}; ${script}`).join("\n"));
  const before = others.map(stateOf);
  const expected = await outputOf(inEach(real), { env: { LC_ALL: "C" } });
  const { output } = await confined([inEach(others)], options);
  assert.deepEqual(output.split("\n"), expected.split("\n"));
  assert.deepEqual(others.map(stateOf), before);
  return output;
}

for (const without of [undefined, "forwarding", "seccomp", "seccomp,landlock"]) {
  Deno.test(`random file operations give what they would for real, without ${without ?? "anything lacking"}`, async () => {
    const output = await compareWithReal(`${await compiled("operations")} $seed 250`, { without }, SEEDS);
    for (const call of ["rename to", "mkdirat", "link at", "remove", "fchmod"]) {
      assert.match(output, new RegExp(`^${call} .*: done`, "m"));
    }
  });
}

Deno.test("so they do for a static program, where the kernel forwards its calls", async () => {
  if ((await confined([])).notes.length > 0) return;
  await compareWithReal(`exec ${await compiled("operations", "-static")} 7 3000 plain`, { isStatic: true });
});

const TOOLS = `
  echo new > made; echo more >> b; cat made b
  mv a moved; ls -R . | head -40; cat d/c moved/b/c
  cp -a moved/b c/copy; tar cf packed.tar c; rm -r c; ls; tar xf packed.tar; find c | sort
  sed -i s/b/B/ b; cat b; chmod 701 . c/a; stat -c '%a %n' . c/a; touch -d @77 b; stat -c '%Y %s' b
  mkdir -p x/y; (cd x/y; basename "$(/bin/pwd)"; echo up > ../../up; cat ../../b); cat up
  printf '#!/bin/sh\\necho run\\n' > script; chmod +x script; ./script
  mkfifo fifo; echo through > fifo & cat fifo; wait
  env -i /bin/sh -c 'echo bare > bare; cat bare'; cat bare
  echo own > /dev/stdout | cat; cat "$(mktemp -p .)"; rmdir moved; rmdir x/y x; ls | grep -v tmp`;

const PYTHON = `
import multiprocessing, os, pathlib, shutil, socket, sqlite3, subprocess, tempfile
from multiprocessing import shared_memory
with sqlite3.connect("db") as db: db.execute("create table t(n)"); db.execute("insert into t values (7)")
print(sqlite3.connect("db").execute("select n from t").fetchall())
with tempfile.TemporaryFile(dir=".") as file: file.write(b"x")
shutil.copytree("a", "copy", symlinks=True); shutil.rmtree("a"); os.replace("b", "c/e")
print(sorted(map(str, pathlib.Path(".").rglob("*"))))
server = socket.socket(socket.AF_UNIX); server.bind("socket"); server.listen()
socket.socket(socket.AF_UNIX).connect("socket")
with multiprocessing.Lock(): pass
memory = shared_memory.SharedMemory(create=True, size=9); print(os.path.getsize("/dev/shm/" + memory.name)); memory.unlink()
actions = [(os.POSIX_SPAWN_OPEN, 1, "spawned", os.O_WRONLY | os.O_CREAT, 0o600)]
os.waitpid(os.posix_spawn("/bin/echo", ["echo", "hi"], {}, file_actions=actions), 0)
print(subprocess.run(["cat", "spawned"], capture_output=True, env={"PATH": "/bin"}).stdout)`;

const PERL =
  `open my $f, "+<", "b" or die; print $f "P"; close $f; rename "b", "a/z" or die; print glob("a/*"), -s "a/z"`;

for (const without of [undefined, "forwarding"]) {
  Deno.test(`shell tools, Python and Perl do too, without ${without ?? "anything lacking"}`, async () => {
    assert.match(await compareWithReal(TOOLS, { without }), /^run\nthrough\nbare\nbare\n/m);
    assert.match(await compareWithReal(`/usr/bin/python3 -c '${PYTHON}'`, { without }), /b'hi\\n'/);
    assert.match(await compareWithReal(`perl -e '${PERL}'`, { without }), /a\/z1$/);
  });
}

Deno.test("a later copy in the same sandbox sees the files, and one in another does not", async () => {
  const cwd = openFolder({ total: "1\n" });
  const add = shell("echo $(($(cat total) + 1)) > next; mv next total; cat total");
  assert.equal((await confined([add, add, add], { cwd })).output, "2\n3\n4\n");
  assert.equal((await confined([add], { cwd })).output, "2\n");
});

Deno.test("a change to another process's file in /proc, or to /dev/shm, is private", async () => {
  const setting = `/proc/${Deno.pid}/oom_score_adj`;
  const shared = `/dev/shm/dbpmda-test-${crypto.randomUUID()}`;
  const before = Deno.readTextFileSync(setting);
  const script = `echo 987 > ${setting}; echo 5 > ${shared}; cat ${setting} ${shared}
    printf own > /proc/self/comm; cut -d ' ' -f 2 /proc/$$/stat`;
  assert.equal((await confined([shell(script)])).output, "987\n5\n(own)\n");
  assert.equal(Deno.readTextFileSync(setting), before);
  assert.throws(() => Deno.statSync(shared), Deno.errors.NotFound);
});

Deno.test("a copy has the rights of its user, also after it has become another", { ignore: !IS_ROOT }, async () => {
  const script = `exec 2>&1; echo 1 > open; echo 2 > made; cat open made; stat -c %U made
    echo 3 > closed; touch roots/file; rm -f roots/kept; chmod 777 closed; mkdir -m 0 locked; cat closed`;
  const becomeNobody = ["setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups"];
  for (const [command, user] of [[[...becomeNobody, ...shell(script)]], [shell(script), "nobody"]]) {
    const cwd = openFolder({ open: "real\n", closed: "real\n", "roots/kept": "" });
    Deno.chmodSync(`${cwd}/open`, 0o666);
    const before = stateOf(cwd);
    const { output } = await confined([command], { cwd, user });
    assert.match(output, /^1\n2\nnobody\n(.*Permission denied\n){3}.*not permitted\nreal\n$/);
    assert.deepEqual(stateOf(cwd), before);
  }
});

Deno.test("the counts of a --coverage build reach the real files", async () => {
  const cwd = openFolder({ "counted.c": "int main(void) { return 0; }\n" });
  await outputOf(["cc", "--coverage", "-o", "counted", "counted.c"], { cwd });
  await confined([["./counted"], ["./counted"]], { cwd });
  await confined([["./counted"]], { cwd });
  assert.match(await outputOf(["gcov", "--stdout", "counted.c"], { cwd }), /^ +3: +1:int main/m);
});
