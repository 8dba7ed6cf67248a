// Everything that the executable carries must load on the oldest supported glibc.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { compareVersions, glibcSymbols } from "../../../scripts/build/glibc.ts";
import { PARTS } from "../../../scripts/build/parts.ts";
import { ARCHITECTURES, executableFor, runtimeFor } from "../../../scripts/build/targets.ts";
import { filesUnder, run } from "../../../scripts/run.ts";
import { BINARY, isInstalled, outputOf, ROOT, scratch } from "../../support/run.js";

const SYSTEM_LIBRARIES = /^(ld-linux|lib(c|m|dl|rt|util|pthread|gcc_s)\.so)/;
const MACHINES = { x86_64: /X86-64/, aarch64: /AArch64/ };

function isElf(path) {
  using file = Deno.openSync(path);
  const magic = new Uint8Array(4);
  file.readSync(magic);
  return new TextDecoder().decode(magic) === "\x7fELF";
}

async function assertLoadable(files) {
  for (const path of files) {
    const needed = glibcSymbols(path).filter(({ isDefined }) => !isDefined);
    assert.ok(needed.length > 0, path);
    assert.deepEqual(needed.filter(({ version }) => compareVersions(version, "2.28") > 0), [], path);
    const tables = await outputOf(["readelf", "--wide", "--dynamic", "--version-info", path], { env: { LC_ALL: "C" } });
    // Such as GLIBC_ABI_DT_RELR, which a linker can ask for without a symbol.
    assert.doesNotMatch(tables, /Name: GLIBC_[A-Z]/, path);
    for (const [, library] of tables.matchAll(/\(NEEDED\).*\[(.*)\]/g)) assert.match(library, SYSTEM_LIBRARIES, path);
  }
}

Deno.test("no file needs a glibc after 2.28, or any other library", async () => {
  const cache = scratch();
  await outputOf([BINARY, "--version"], { env: { XDG_CACHE_HOME: cache } });
  const files = [BINARY, ...filesUnder(cache).filter(isElf)];
  assert.deepEqual(
    files.map((path) => basename(path)).sort(),
    ["dbpmda", "dbpmda", ...PARTS.map(({ name }) => name)].sort(),
  );
  await assertLoadable(files);
});

Deno.test(
  "nor does the other architecture's build, which has no warning",
  { ignore: !isInstalled("apt-get") },
  async () => {
    const other = ARCHITECTURES.find((architecture) => architecture !== Deno.build.arch);
    run(Deno.execPath(), ["run", "--allow-all", "scripts/build/main.ts", "--strict", "--target", other]);
    const built = [executableFor(other), ...PARTS.map(({ name }) => `build/${other}/${name}`)];
    const files = [runtimeFor(other), ...built.map((path) => `${ROOT}/${path}`)];
    for (const path of files) assert.match(run("readelf", ["--file-header", path]), MACHINES[other], path);
    await assertLoadable(files);
  },
);
