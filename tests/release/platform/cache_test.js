// The folder that the executable unpacks into.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { filesUnder } from "../../../scripts/run.ts";
import { BINARY, dbpmda, execute, outputOf, scratch, SIMPLE, start, until } from "../../support/run.js";

const DAY_MS = 24 * 3600 * 1000;
const names = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

class Cache {
  home = scratch();
  root = `${this.home}/dbpmda`;
  env = { XDG_CACHE_HOME: this.home, HOME: this.home, TMPDIR: this.home };

  /** An isolated DSO needs every kind of unpacked file. */
  async assertRuns(program = BINARY) {
    const commands = [SIMPLE.dso, "expect simple.color count == 3"];
    const { status, output } = await dbpmda(commands, { env: this.env, program });
    assert.equal(output, "ok: expect simple.color count == 3\n");
    assert.equal(status, 0);
    assert.deepEqual(names(this.home), ["dbpmda"]);
  }

  folder(kind) {
    return `${this.root}/${names(this.root).find((name) => name.startsWith(kind))}`;
  }

  plant(path, text = "old") {
    Deno.mkdirSync(`${this.root}/${path}`.replace(/\/[^/]*$/, ""), { recursive: true });
    Deno.writeTextFileSync(`${this.root}/${path}`, text);
    return `${this.root}/${path}`;
  }
}

/** Unpacking takes a while, so tests that need no first start share a cache. Each leaves it sound. */
const cache = new Cache();
await cache.assertRuns();
const PROGRAM = cache.folder("program-");
const RUNTIME = cache.folder("runtime-");
const OWN = names(cache.root);

function overwrite(path, offset) {
  const { atime, mtime } = Deno.statSync(path);
  using file = Deno.openSync(path, { write: true });
  file.seekSync(offset, Deno.SeekMode.Start);
  file.writeSync(new Uint8Array(64).fill(0x29));
  Deno.utimeSync(path, atime, mtime);
}

function replacedBy(make) {
  return (path) => {
    Deno.removeSync(path, { recursive: true });
    make(path);
  };
}

const DAMAGE = {
  "overwritten, with its size and time kept": (path) => overwrite(path, 0),
  "cut short": (path) => Deno.truncateSync(path, Deno.statSync(path).size >> 1),
  "without its x bit": (path) => Deno.chmodSync(path, 0o644),
  "missing": (path) => Deno.removeSync(path),
  "a folder": replacedBy((path) => Deno.mkdirSync(`${path}/inner`, { recursive: true })),
  "a dangling link": replacedBy((path) => Deno.symlinkSync("nowhere", path)),
};

for (const [name, damage] of Object.entries(DAMAGE)) {
  Deno.test(`a carried file that is ${name} is unpacked again`, async () => {
    const carried = filesUnder(PROGRAM).filter((path) => !/\/cache\/[^/]*$|\.seal$/.test(path));
    const contents = carried.map((path) => Deno.readFileSync(path));
    assert.ok(carried.length >= 4);
    [...carried, `${RUNTIME}/dbpmda`].forEach(damage);
    await cache.assertRuns();
    assert.deepEqual(carried.map((path) => Deno.readFileSync(path)), contents);
  });

  Deno.test(`a seal or a file of the runtime's own that is ${name} does no harm`, async () => {
    const others = [PROGRAM, RUNTIME].flatMap(filesUnder).filter((path) => /\/cache\/[^/]*$|\.seal$/.test(path));
    assert.ok(others.length > 2);
    others.forEach(damage);
    await cache.assertRuns();
    Deno.removeSync(`${PROGRAM}/cache`, { recursive: true });
    await cache.assertRuns();
  });
}

Deno.test("damage inside the compiled code that the runtime keeps does no harm", async () => {
  for (const path of filesUnder(`${PROGRAM}/cache`)) {
    for (let offset = 50_000; offset < Deno.statSync(path).size; offset += 1000) overwrite(path, offset);
  }
  await cache.assertRuns();
});

Deno.test("folders are mended too", async () => {
  replacedBy((path) => Deno.writeTextFileSync(path, ""))(PROGRAM);
  Deno.chmodSync(RUNTIME, 0o600);
  Deno.chmodSync(cache.root, 0o755);
  await cache.assertRuns();
  for (const folder of [cache.root, PROGRAM, RUNTIME]) assert.equal(Deno.statSync(folder).mode & 0o777, 0o700);
});

Deno.test("an ordinary start rewrites nothing", async () => {
  const files = [PROGRAM, RUNTIME].flatMap(filesUnder).filter((path) => !path.startsWith(`${PROGRAM}/cache/`));
  const times = () => files.map((path) => Deno.statSync(path).ctime);
  const before = times();
  await cache.assertRuns();
  assert.deepEqual(times(), before);
});

Deno.test("partial files and old versions go, but not what is being written or is not ours", async () => {
  const leftovers = [`${basename(RUNTIME)}/partial-abc123`, `${basename(PROGRAM)}/partial-abc123`];
  const doomed = [...leftovers, "runtime-1.0.0-5/dbpmda", "program-0123/cache/deep/file"].map((path) =>
    cache.plant(path)
  );
  const elsewhere = scratch({ precious: "" });
  Deno.symlinkSync(elsewhere, `${cache.root}/program-0123/link`);
  const notes = cache.plant("notes");
  {
    using _writer = Deno.openSync(cache.plant("runtime-2.0.0-5/partial-abc123"), { write: true });
    await cache.assertRuns();
    assert.deepEqual(doomed.filter(existsSync), []);
    assert.deepEqual(names(cache.root), [...OWN, "notes", "runtime-2.0.0-5"].sort());
    assert.deepEqual(names(elsewhere), ["precious"]);
  }
  Deno.removeSync(notes);
  await cache.assertRuns();
  assert.deepEqual(names(cache.root), OWN);
});

/** The executable, but with another name for its program's folder. */
function anotherVersion() {
  const bytes = Deno.readFileSync(BINARY);
  const launcher = new TextDecoder("latin1").decode(bytes.subarray(0, 1 << 16));
  const name = `program-${"z".repeat(16)}`;
  bytes.set(new TextEncoder().encode(name), launcher.indexOf(basename(PROGRAM)));
  const program = `${scratch()}/dbpmda`;
  Deno.writeFileSync(program, bytes, { mode: 0o755 });
  return { program, folder: `${cache.root}/${name}`, seal: `${cache.root}/${name}/${name}.seal` };
}

function age(path, milliseconds) {
  const then = new Date(Date.now() - milliseconds);
  Deno.utimeSync(path, then, then);
}

Deno.test("another version stays while it runs, and for a day after it was last started", async () => {
  const { program, folder, seal } = anotherVersion();
  await cache.assertRuns(program);
  age(seal, DAY_MS / 2);
  await cache.assertRuns();
  assert.ok(existsSync(folder));

  // Through a link, so that only the lock shows which folder is in use.
  const alias = `${scratch()}/alias`;
  Deno.symlinkSync(cache.home, alias);
  const running = start([program], { env: { XDG_CACHE_HOME: alias } });
  running.type("open demo\nexpect demo.setting == 42\n");
  await running.sees(/^ok/);
  assert.ok(Date.now() - Deno.statSync(seal).mtime < DAY_MS / 4);
  age(seal, 2 * DAY_MS);
  await cache.assertRuns();
  const { output } = await running.finish(`${SIMPLE.dso}\nexpect simple.color count == 3\n`);
  assert.match(output, /ok: expect simple.color count == 3\n$/);

  await cache.assertRuns();
  assert.deepEqual(names(cache.root), OWN);
});

Deno.test("a running copy of version 0.1.0, which holds no lock, keeps its folders", async () => {
  const script = cache.plant("program-0123/main.js", "echo ready; read line");
  const runtime = cache.plant("runtime-1.0.0-5/dbpmda");
  await outputOf(["cp", "--remove-destination", "/bin/sh", runtime]);
  const running = start([runtime, script]);
  await running.sees(/ready/);
  await cache.assertRuns();
  assert.ok(existsSync(script) && existsSync(runtime));
  await running.finish();
  await cache.assertRuns();
  assert.deepEqual(names(cache.root), OWN);
});

Deno.test("agents inherit no descriptor of the cache", async () => {
  const { output } = await dbpmda(["open pipe /bin/sh -c 'ls -l /proc/self/fd/ >&2'"], { env: cache.env });
  assert.match(output, / 2 -> /);
  assert.ok(!output.includes(cache.root), output);
});

Deno.test("first starts at once, after one that was killed, leave one whole copy", async () => {
  const fresh = new Cache();
  const killed = start([BINARY], { env: fresh.env });
  await until(() => existsSync(`${fresh.root}/${basename(RUNTIME)}`) && names(fresh.folder("runtime-")).length > 0);
  killed.child.kill("SIGKILL");
  await killed.ended;
  await Promise.all([1, 2, 3, 4].map(() => fresh.assertRuns()));
  assert.deepEqual(names(fresh.root), OWN);
  for (const kind of ["runtime-", "program-"]) assert.deepEqual(names(fresh.folder(kind)), names(cache.folder(kind)));
});

Deno.test("an executable that was cut short says so", async () => {
  const cwd = scratch({ short: Deno.readFileSync(BINARY).subarray(0, 1 << 20) });
  Deno.chmodSync(`${cwd}/short`, 0o755);
  const { status, output } = await execute(["./short"], { cwd, env: new Cache().env });
  assert.equal(output, "dbpmda: cannot unpack this executable: it has been cut short; copy it again\n");
  assert.equal(status, 1);
});
