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

Deno.test("Python: a folder of packages that an import only searches is no source", async () => {
  const search = 'import sys\nsys.path.insert(0, "packages")\nimport colorsys\n';
  const files = {
    "pmdadice.python": Deno.readTextFileSync(`${ROOT}/examples/dice/pmdadice.python`)
      .replace("import random", `import random\n${search}`),
    "packages/spare/__init__.py": "",
  };
  const { sources } = (await records(["open agent ./pmdadice.python", "sources"], { files })).at(-1);
  assert.deepEqual(sources, []);
});
