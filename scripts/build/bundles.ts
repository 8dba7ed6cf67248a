// src/ -> the program as one script, and the libraries with their types.
import { build, type BuildOptions, type Plugin } from "esbuild";
import { filesUnder } from "../run.ts";
import { runConcurrently } from "./jobs.ts";

export const PROGRAM = "build/main.js";

const COMMON: BuildOptions = {
  bundle: true,
  format: "esm",
  alias: { "#codec-wasm": "./build/codec_wasm.ts" },
  external: ["node:*"],
  logLevel: "warning",
};

/** All that commander needs of node:events in order to parse. */
const EVENT_EMITTER = `exports.EventEmitter = class {
  #listeners = new Map();
  on(name, listener) { this.#listeners.set(name, [...this.#listeners.get(name) ?? [], listener]); return this; }
  emit(name, ...values) { for (const listener of this.#listeners.get(name) ?? []) listener(...values); }
  listenerCount(name) { return this.#listeners.get(name)?.length ?? 0; }
};`;

/** commander requires five of Node's modules, and loading any doubles our start-up time. Each now loads if used. */
const lazyBuiltins: Plugin = {
  name: "lazy-builtins",
  setup(builder): void {
    builder.onResolve(
      { filter: /^node:/ },
      ({ path, kind }) => kind === "require-call" ? { path, namespace: "lazy" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: path === "node:events"
        ? EVENT_EMITTER
        : `module.exports = new Proxy({}, { get: (_, key) => process.getBuiltinModule("${path}")[key] });`,
    }));
  },
};

export async function bundleProgram(): Promise<void> {
  // Smaller source starts sooner. Names stay, for stack traces.
  const compact = { minifyWhitespace: true, minifySyntax: true, lineLimit: 200 };
  await build({ ...COMMON, ...compact, entryPoints: ["src/cli/main.ts"], outfile: PROGRAM, plugins: [lazyBuiltins] });
}

export async function bundleLibraries(): Promise<void> {
  await build({ ...COMMON, entryPoints: ["src/codec/mod.ts"], outfile: "dist/lib/codec.js", target: "es2022" });
  await build({ ...COMMON, entryPoints: ["src/agent/mod.ts"], outfile: "dist/lib/agent.js", target: "es2022" });
}

export async function emitTypes(): Promise<void> {
  const tsc = ["run", "--allow-all", "node_modules/typescript/lib/tsc.js", "src/codec/mod.ts", "src/agent/mod.ts"];
  const output = ["--declaration", "--emitDeclarationOnly", "--rootDir", "src", "--outDir", "dist/types"];
  // `deno check` has checked the types.
  const language = ["--noCheck", "--strict", "--module", "nodenext", "--target", "es2022"];
  await runConcurrently([Deno.execPath(), ...tsc, ...output, ...language]);
  for (const file of filesUnder("dist/types")) {
    Deno.writeTextFileSync(file, Deno.readTextFileSync(file).replace(/\.ts";/g, '.js";'));
  }
}
