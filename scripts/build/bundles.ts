// src/ -> the program as one script, and the libraries with their types.
import { build, type BuildOptions, type Plugin } from "esbuild";
import { filesUnder, run } from "../run.ts";
import { PROGRAM } from "./native.ts";

const COMMON: BuildOptions = {
  bundle: true,
  format: "esm",
  alias: { "#codec-wasm": "./build/codec_wasm.ts" },
  external: ["node:*"],
  logLevel: "warning",
};

/** commander requires five of Node's modules, which would triple our start-up time. Each now loads if it is used. */
const lazyBuiltins: Plugin = {
  name: "lazy-builtins",
  setup(builder): void {
    builder.onResolve(
      { filter: /^node:/ },
      ({ path, kind }) => kind === "require-call" ? { path, namespace: "lazy" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, key) => process.getBuiltinModule("${path}")[key] });`,
    }));
  },
};

export async function bundleProgram(): Promise<void> {
  await build({ ...COMMON, entryPoints: ["src/cli/main.ts"], outfile: PROGRAM, plugins: [lazyBuiltins] });
}

export async function bundleLibraries(): Promise<void> {
  await build({ ...COMMON, entryPoints: ["src/codec/mod.ts"], outfile: "dist/lib/codec.js", target: "es2022" });
  await build({ ...COMMON, entryPoints: ["src/agent/mod.ts"], outfile: "dist/lib/agent.js", target: "es2022" });
}

export function emitTypes(): void {
  const tsc = ["run", "--allow-all", "node_modules/typescript/lib/tsc.js", "src/codec/mod.ts", "src/agent/mod.ts"];
  const output = ["--declaration", "--emitDeclarationOnly", "--rootDir", "src", "--outDir", "dist/types"];
  // `deno check` has checked the types.
  run(Deno.execPath(), [...tsc, ...output, "--noCheck", "--strict", "--module", "nodenext", "--target", "es2022"]);
  for (const file of filesUnder("dist/types")) {
    Deno.writeTextFileSync(file, Deno.readTextFileSync(file).replace(/\.ts";/g, '.js";'));
  }
}
