// What an interpreter reads to load the agent is not among the agent's sources.
import assert from "node:assert/strict";
import { records, ROOT, TOOLS } from "../../support/run.js";

const SOUND = `${TOOLS}/sound`;
const AGENTS = {
  Python: [`/usr/bin/python3 ${SOUND}/pmdasound.python`, `${SOUND}/script_root`],
  Perl: [`/usr/bin/perl ${SOUND}/pmdasound.pl`, `${SOUND}/script_root`],
  Deno: [`${Deno.execPath()} run --allow-all agent.mjs`, `${ROOT}/examples/machine/root`],
};
const JAVASCRIPT = `import { defineAgent, serve, ValueType } from "${ROOT}/dist/lib/agent.js";
import { size } from "./parts/size.mjs";
await serve(defineAgent({ domain: 451, metrics: [{ name: "machine.size", item: 0, type: ValueType.U32, value: size }] }));`;

for (const [language, [command, namespace]] of Object.entries(AGENTS)) {
  Deno.test(`${language}: the agent's own modules and their folders are no sources`, async () => {
    const files = {
      "table": "alpha 1\n",
      "agent.mjs": JAVASCRIPT,
      "parts/size.mjs": 'export const size = () => Deno.readTextFileSync("table").length;',
    };
    const options = { files, flags: ["-q", "60", "-n", namespace], env: { STYLES: "table" } };
    const [, { sources }] = await records([`open pipe ${command}`, "sources"], options);
    assert.deepEqual(sources.map(({ name }) => name.split("/").at(-1)), ["table"]);
  });
}

Deno.test("Python: the folders of packages that a late import only searches are no sources", async () => {
  const dice = Deno.readTextFileSync(`${ROOT}/examples/dice/pmdadice.python`)
    .replace("import random", 'import random, sys\nsys.path.insert(0, "added")')
    .replace(/^( +)self\.throws \+= 1$/m, "$&\n$1import colorsys");
  assert.match(dice, /colorsys/);
  const files = { "pmdadice.python": dice, "added/spare/__init__.py": "", "given/other/__init__.py": "" };
  // The second is on the agent's path alone, as the modules of its source tree are.
  const open = `open pipe /usr/bin/env PYTHONPATH=given:${
    Deno.env.get("PYTHONPATH") ?? ""
  } /usr/bin/python3 pmdadice.python`;
  const { sources } = (await records([open, "sources"], { files })).at(-1);
  assert.deepEqual(sources, []);
});
