// The npm package, installed as users install it.
import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { outputOf, ROOT, scratch, SIMPLE } from "../../support/run.js";

// The npm that runs these tests passes its own project's settings down.
const env = Object.fromEntries(
  Object.keys(Deno.env.toObject()).filter((name) => /^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)).map((
    name,
  ) => [name, undefined]),
);

/** A repository of the working tree, without what is built or installed. */
async function repository() {
  const cwd = scratch(),
    files = await outputOf(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const file of files.split("\0").filter((file) => file && existsSync(`${ROOT}/${file}`))) {
    cpSync(`${ROOT}/${file}`, `${cwd}/${file}`);
  }
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  for (const step of [["init"], ["add", "."], [...identity, "commit", "-m", "Copy"]]) {
    await outputOf(["git", ...step], { cwd });
  }
  return cwd;
}

async function assertInstalls(source) {
  const cwd = scratch({ "package.json": "{}" });
  await outputOf(["npm", "install", "--no-audit", "--no-fund", source], { cwd, env });
  const commands = ["open demo", "expect demo.setting == 42", SIMPLE.dso, "expect simple.color count == 3"];
  assert.equal(
    (await outputOf(["node_modules/.bin/dbpmda", ...commands.flatMap((command) => ["-c", command])], { cwd })).match(
      /^ok: /gm,
    ).length,
    2,
  );
  const imports =
    'console.log((await import("dbpmda/codec")).formatPmid(1025), typeof (await import("dbpmda/agent")).serve)';
  assert.equal(await outputOf(["node", "--input-type=module", "-e", imports], { cwd }), "0.1.1 function\n");
}

Deno.test("from npm pack's tarball", async () => {
  const cwd = scratch();
  await outputOf(["npm", "pack", "--pack-destination", cwd], { cwd: ROOT, env });
  await assertInstalls(`${cwd}/${[...Deno.readDirSync(cwd)][0].name}`);
});

Deno.test("from a git URL", async () => await assertInstalls(`git+file://${await repository()}`));
