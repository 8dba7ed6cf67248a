// src/ -> the program's three scripts, so divided that a start costs the same however much the program can do.
//
//   main.js    loader.ts
//   start.js   the modules that start_modules.txt lists, bundled. The runtime keeps their compiled code.
//   later.js   each other module by itself, to be read when it is first used
import {
  build,
  type BuildOptions,
  type Metafile,
  type OnResolveArgs,
  type OnResolveResult,
  type Plugin,
} from "esbuild";
import { join, relative } from "node:path";
import { BUNDLE_OPTIONS } from "../bundles.ts";
import { lazyBuiltins } from "./builtins.ts";

export const START_MODULES = "scripts/build/program/start_modules.txt";
const ENTRY = "src/cli/main.ts";
/** It is never listed: it has no code worth keeping, and can be read while the agent starts. */
const WASM_MODULE = "build/codec_wasm.ts";
const PARAMETERS = "require, module, programFolder, provide";
/** Any other export may change, and so needs a getter. */
const CONSTANT_EXPORT = /^export (?:const|class|(?:async )?function\*?) (\w+)/gm;

// Smaller source starts sooner. Names stay, for stack traces.
const COMPACT: BuildOptions = { ...BUNDLE_OPTIONS, minifyWhitespace: true, minifySyntax: true, lineLimit: 200 };

export function programFiles(folder: string = "build"): string[] {
  return ["main.js", "start.js", "later.js"].map((name): string => `${folder}/${name}`);
}

function isModule(path: string): boolean {
  return path === WASM_MODULE || (path.startsWith("src/") && path.endsWith(".ts"));
}

/** Every module that the program uses, each after those that it imports. */
async function modulesInOrder(): Promise<string[]> {
  const { metafile } = await build({ ...COMPACT, entryPoints: [ENTRY], write: false, metafile: true });
  const ordered = new Set<string>();
  const visit = (id: string, importers: string[]): void => {
    if (!isModule(id) || ordered.has(id)) return;
    if (importers.includes(id)) throw new Error(`These imports form a cycle: ${[...importers, id].join(" -> ")}`);
    for (const { path } of metafile.inputs[id].imports) visit(path, [...importers, id]);
    ordered.add(id);
  };
  visit(ENTRY, []);
  return [...ordered];
}

/** Whether the import can be lazy. Only named ones can: the others need all of a module's names, or its effects. */
function canWait({ kind, importer, path }: OnResolveArgs): boolean {
  if (kind !== "import-statement") return false;
  const statements = Deno.readTextFileSync(importer).matchAll(/(\S)\s*(?:from\s*)?"(\.[^"]*)"/g);
  return [...statements].every(([, before, from]): boolean => from !== path || before === "}");
}

/** Leaves the modules that are not `bundled` to the loader. */
function leaveToLoader(bundled: Set<string>): Plugin {
  const resolve = (request: OnResolveArgs): OnResolveResult | undefined => {
    const id = relative(".", join(request.resolveDir, request.path));
    if (request.kind === "entry-point" || !isModule(id) || bundled.has(id)) return undefined;
    return canWait(request) ? { path: id, external: true } : { path: id, namespace: "now" };
  };
  return {
    name: "leave-to-loader",
    setup(builder): void {
      builder.onResolve({ filter: /^\./ }, resolve);
      builder.onResolve({ filter: /^#codec-wasm$/ }, () => ({ path: WASM_MODULE, external: true }));
      builder.onResolve({ filter: /^now:/ }, () => ({ external: true }));
      builder.onLoad({ filter: /./, namespace: "now" }, ({ path }) => ({
        contents: `module.exports = require("now:${path}");`,
      }));
    },
  };
}

function definitionOptions(bundled: string[], plugins: Plugin[] = []): BuildOptions & { write: false } {
  return {
    ...COMPACT,
    format: "cjs",
    write: false,
    define: { "import.meta.dirname": "programFolder" },
    logOverride: { "empty-import-meta": "error" },
    plugins: [...plugins, leaveToLoader(new Set(bundled)), lazyBuiltins],
  };
}

async function exportedNames(modules: string[]): Promise<Map<string, string[]>> {
  const options = { ...COMPACT, entryPoints: modules, outdir: "unwritten", splitting: true };
  const { metafile } = await build({ ...options, write: false, metafile: true });
  const outputs: Metafile["outputs"][string][] = Object.values(metafile.outputs);
  return new Map(outputs.map(({ entryPoint = "", exports }) => [entryPoint, exports]));
}

/** The entry of start.js. It runs the modules in their order, after it has given the loader their exports. */
async function startSource(modules: string[]): Promise<string> {
  const names = await exportedNames(modules);
  const imports: string[] = [];
  const cases: string[] = [];
  for (const [index, id] of modules.entries()) {
    const constants = [...Deno.readTextFileSync(id).matchAll(CONSTANT_EXPORT)].map(([, name]): string => name);
    const member = (name: string): string =>
      constants.includes(name) ? `${name}: module${index}.${name}` : `get ${name}() { return module${index}.${name}; }`;
    imports.push(`import * as module${index} from "./${id}";`);
    cases.push(`case "${id}": return { ${names.get(id)!.map(member).join(", ")} };`);
  }
  const lookUp = `export function exportsOf(id) { switch (id) { ${cases.join("")} } }`;
  return `import "start:provide"; ${imports.join("")} ${lookUp}`;
}

async function bundleStart(modules: string[]): Promise<string> {
  const sources: Record<string, string> = {
    "start:entry": await startSource(modules),
    "start:provide": 'import { exportsOf } from "start:entry"; provide(exportsOf);',
  };
  const generated: Plugin = {
    name: "generated",
    setup(builder): void {
      builder.onResolve({ filter: /^start:/ }, ({ path }) => ({ path, namespace: "start" }));
      builder.onLoad({ filter: /./, namespace: "start" }, ({ path }) => ({ contents: sources[path], resolveDir: "." }));
    },
  };
  const { outputFiles } = await build({ ...definitionOptions(modules, [generated]), entryPoints: ["start:entry"] });
  return `export default (function (${PARAMETERS}) {\n${outputFiles[0].text}});\n`;
}

/** Returns the text of each. */
async function bundleEach(modules: string[]): Promise<Map<string, string>> {
  const options = { ...definitionOptions([]), entryPoints: modules, outdir: ".", outbase: "." };
  const { outputFiles } = await build({ ...options, outExtension: { ".js": ".out" } });
  return new Map(outputFiles.map(({ path, text }) => {
    const id = relative(".", path).replace(/\.out$/, ".ts");
    return [id, `(function (${PARAMETERS}) {"use strict";\n${text}})\n//# sourceURL=${id}\n`];
  }));
}

/** A stale list only costs time: what it names in vain is ignored, and what it lacks is loaded by itself. */
export async function bundleProgram(listed: string[], folder: string = "build"): Promise<void> {
  const modules = await modulesInOrder();
  const isAtStart = (id: string): boolean => id === ENTRY || listed.includes(id);
  const [start, later] = await Promise.all([
    bundleStart(modules.filter(isAtStart)),
    bundleEach(modules.filter((id): boolean => !isAtStart(id))),
  ]);
  const places: Record<string, [number, number]> = {};
  let offset = 0;
  for (const [id, text] of later) {
    places[id] = [offset, new TextEncoder().encode(text).length];
    offset += places[id][1];
  }
  const [mainFile, startFile, laterFile] = programFiles(folder);
  Deno.writeTextFileSync(startFile, start);
  Deno.writeTextFileSync(laterFile, [...later.values()].join(""));
  const define = { LATER_MODULES: JSON.stringify(places) };
  const loader = join(import.meta.dirname!, "loader.ts");
  await build({ ...COMPACT, entryPoints: [loader], outfile: mainFile, define });
}
