// The archives of `npm run release`, and the build that fills them.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { DOCUMENTS, releaseName } from "../../../scripts/release/archive.ts";
import { buildKettle, trialsFor, unpackRelease } from "../../../scripts/release/trials.ts";
import { filesUnder, run } from "../../../scripts/run.ts";
import { execute, outputOf, PMDAS, ROOT, scratch } from "../../support/run.js";

const RELEASE = ["run", "--allow-all", `${ROOT}/scripts/release/main.ts`];

/** The packages that the program imports, beside the runtime and the codec's language. */
function importedPackages() {
  const sources = filesUnder(`${ROOT}/src`).map((path) => Deno.readTextFileSync(path)).join("");
  return [...sources.matchAll(/(?:^(?:import |\}).* from |\bimport\()"([a-z@][^":]*)"/gm)].map(([, name]) => name);
}

Deno.test("a release, unpacked elsewhere", async (test) => {
  const folder = scratch();
  run(Deno.execPath(), [...RELEASE, "--target", Deno.build.arch, "--into", folder]);
  const name = `${releaseName(Deno.build.arch)}.tar.xz`;
  const cwd = unpackRelease(`${folder}/${name}`, scratch());

  await test.step("is small, and has its checksum", async () => {
    assert.deepEqual(filesUnder(folder), [`${folder}/SHA256SUMS`, `${folder}/${name}`]);
    assert.ok(Deno.statSync(`${folder}/${name}`).size <= 40_000_000);
    assert.equal(
      await outputOf(["sha256sum", "--check", "SHA256SUMS"], { cwd: folder, env: { LC_ALL: "C" } }),
      `${name}: OK\n`,
    );
  });

  await test.step("has the man page, completions and licences", () => {
    assert.match(Deno.readTextFileSync(`${cwd}/share/man/man1/dbpmda.1`), /^\.TH DBPMDA/m);
    for (const shell of ["bash-completion", "zsh", "fish"]) assert.equal(filesUnder(`${cwd}/share/${shell}`).length, 1);
    assert.ok(importedPackages().includes("commander"));
    for (const bundled of ["deno", "assemblyscript", ...importedPackages()]) {
      assert.ok(existsSync(`${cwd}/${DOCUMENTS}/licences/${bundled}/LICENSE`), bundled);
    }
  });

  buildKettle(cwd, ["cc"], []);
  for (const { title, words, status, shows } of trialsFor(PMDAS)) {
    await test.step(`runs ${title}`, async () => {
      const result = await execute(["bin/dbpmda", "--norc", ...words], { cwd, env: { XDG_CACHE_HOME: cwd } });
      assert.match(result.output, shows);
      assert.equal(result.status, status, result.output);
    });
  }
});

Deno.test("an unknown target is named", async () => {
  const { status, output } = await execute([Deno.execPath(), ...RELEASE, "--target", "sparc"]);
  assert.equal(output, 'Unknown target "sparc"; choose x86_64 or aarch64\n');
  assert.equal(status, 1);
});
