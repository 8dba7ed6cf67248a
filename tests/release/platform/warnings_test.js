// A newer compiler's warning must not stop a user's build.
import assert from "node:assert/strict";
import { execute, ROOT, scratch } from "../../support/run.js";

Deno.test("a warning fails only a strict build, even one that follows a lenient build", async () => {
  const cwd = scratch({ "warns.c": "int answer(void) { int unused; return 42; }\n" });
  Deno.symlinkSync(`${ROOT}/native`, `${cwd}/native`);
  const compile = (isStrict) => {
    const code = `import { Compiler } from "${ROOT}/scripts/build/compiler.ts";
      import { findTarget } from "${ROOT}/scripts/build/targets.ts";
      await (await Compiler.create(findTarget(), ${isStrict})).compile("warns.c");`;
    Deno.writeTextFileSync(`${cwd}/compile.js`, code);
    return execute([Deno.execPath(), "run", "--allow-all", "--config", `${ROOT}/deno.json`, "compile.js"], { cwd });
  };
  const lenient = await compile(false);
  assert.match(lenient.output, /unused-variable/);
  assert.equal(lenient.status, 0, lenient.output);
  const strict = await compile(true);
  assert.match(strict.output, /Werror.*unused-variable/);
  assert.equal(strict.status, 1);
});
