// Imports follow the direction that docs/architecture.md gives, and make no cycle.
import assert from "node:assert/strict";
import { dirname, join, relative } from "node:path";
import { filesUnder, ROOT } from "../../scripts/run.ts";

const IMPORTS = { ".ts": /(?:from|import)\s*\(?"(\.[^"]*\.ts)"/g, ".c": /#include "(.*)"/g, ".h": /#include "(.*)"/g };

/** A C file and its header are one module. */
const moduleOf = (path) => relative(ROOT, path).replace(/\.[ch]$/, "");

function importsUnder(folder) {
  const graph = new Map();
  for (const file of filesUnder(join(ROOT, folder))) {
    const pattern = IMPORTS[/\.\w+$/.exec(file)?.[0]];
    const found = pattern ? [...Deno.readTextFileSync(file).matchAll(pattern)] : [];
    const others = found.map(([, path]) => moduleOf(join(dirname(file), path))).filter((to) => to !== moduleOf(file));
    graph.set(moduleOf(file), [...graph.get(moduleOf(file)) ?? [], ...others]);
  }
  return graph;
}

function cycleIn(graph) {
  const cleared = new Set();
  const visit = (module, trail) => {
    if (trail.includes(module)) return [...trail.slice(trail.indexOf(module)), module];
    if (cleared.has(module)) return undefined;
    for (const next of graph.get(module) ?? []) {
      const cycle = visit(next, [...trail, module]);
      if (cycle) return cycle;
    }
    cleared.add(module);
  };
  return [...graph.keys()].map((module) => visit(module, [])).find(Boolean);
}

Deno.test("the search for cycles finds one", () => {
  assert.deepEqual(cycleIn(new Map([["a", ["b"]], ["b", ["c"]], ["c", ["b"]]])), ["b", "c", "b"]);
});

for (const folder of ["src", "native", "scripts"]) {
  Deno.test(`no module of ${folder} imports itself by way of others`, () => {
    const graph = importsUnder(folder);
    assert.ok([...graph.values()].flat().length > 20);
    assert.equal(cycleIn(graph)?.join(" -> "), undefined);
  });
}

Deno.test("imports point down the tree in docs/architecture.md", () => {
  const [, tree] = /^src\/\n((?: {2}.*\n)+)/m.exec(Deno.readTextFileSync(`${ROOT}/docs/architecture.md`));
  const lines = tree.split("\n").map((line) => /^ {2}((?:\w+\/ +)+)/.exec(line)?.[1].match(/\w+/g) ?? []);
  const roomOf = (module) => module.split("/")[1];
  const rank = (module) => lines.findIndex((rooms) => rooms.includes(roomOf(module)));
  const isAllowed = (from, to) => roomOf(from) === roomOf(to) || rank(to) > rank(from);
  const graph = importsUnder("src");
  assert.deepEqual([...graph.keys()].filter((module) => rank(module) < 0), []);
  const upward = [...graph].flatMap(([from, imported]) =>
    imported.filter((to) => to.startsWith("src/") && !isAllowed(from, to)).map((to) => `${from} -> ${to}`)
  );
  assert.deepEqual(upward, []);
});
