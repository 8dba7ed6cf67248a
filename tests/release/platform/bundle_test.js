// The bundler may leave any module until it is used, and the program must mean the same.
import assert from "node:assert/strict";
import { outputOf, ROOT, scratch } from "../../support/run.js";

const PROGRAM = {
  "src/cli/main.ts": `
    import "../effect.ts";
    import * as whole from "../whole.ts";
    import { count, Failure } from "../shared.ts";
    import { fail, raise, seen } from "../user.ts";
    import { unused } from "../unused.ts";
    if (Deno.args.length > 0) unused();
    raise();
    raise();
    console.log(JSON.stringify([count, seen(), fail() instanceof Failure, Object.keys(whole).sort(), effects]));`,
  "src/effect.ts": "globalThis.effects = (globalThis.effects ?? 0) + 1;",
  "src/whole.ts": 'export * from "./unused.ts"; export const é = 1;',
  "src/unused.ts": "export function unused() {}",
  "src/shared.ts": `
    let count = 0;
    export { count };
    export class Failure extends Error {}
    export function add() { count++; }`,
  "src/user.ts": `
    import { basename } from "node:path";
    import { add, count, Failure } from "./shared.ts";
    export { add as raise };
    export const seen = () => basename("/tmp/" + count);
    export const fail = () => new Failure();`,
};

async function bundled(files, listed) {
  const cwd = scratch(files);
  const bundle = `import { bundleProgram } from "${ROOT}/scripts/build/program/bundle.ts";
    await bundleProgram(${JSON.stringify(listed)}, ".");
    Deno.exit(0);`;
  await outputOf([Deno.execPath(), "eval", "--config", `${ROOT}/deno.json`, bundle], { cwd });
  return (env, ...words) => outputOf([Deno.execPath(), "run", "--allow-all", "main.js", ...words], { cwd, env });
}

const LISTS = {
  "no list": [],
  "every module listed": Object.keys(PROGRAM),
  "a listed module that a later one uses": ["src/shared.ts"],
  "a later module that a listed one uses": ["src/user.ts", "src/whole.ts"],
  "a list that names what is gone": ["src/gone.ts", "# A comment", ""],
};

for (const [name, listed] of Object.entries(LISTS)) {
  Deno.test(`variables, classes and effects are shared, with ${name}`, async () => {
    const run = await bundled(PROGRAM, listed);
    const output = await run({});
    assert.deepEqual(JSON.parse(Buffer.from(output, "latin1")), [2, "2", true, ["unused", "é"], 1]);
  });
}

Deno.test("a module that is not listed is loaded only when it is used", async () => {
  const main = 'import { unused } from "../unused.ts"; if (Deno.args.length > 0) unused();';
  const run = await bundled({ ...PROGRAM, "src/cli/main.ts": main }, []);
  assert.equal(await run({ DBPMDA_TRACE_MODULES: "1" }), "");
  assert.equal(await run({ DBPMDA_TRACE_MODULES: "1" }, "use"), "Loading src/unused.ts\n");
});
