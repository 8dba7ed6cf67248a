// src/ -> the libraries, with their types.
import { build, type BuildOptions } from "esbuild";
import { filesUnder } from "../run.ts";
import { runConcurrently } from "./jobs.ts";

export const BUNDLE_OPTIONS: BuildOptions = {
  bundle: true,
  format: "esm",
  alias: { "#codec-wasm": "./build/codec_wasm.ts" },
  external: ["node:*"],
  logLevel: "warning",
};

export async function bundleLibraries(): Promise<void> {
  await build({ ...BUNDLE_OPTIONS, entryPoints: ["src/codec/mod.ts"], outfile: "dist/lib/codec.js", target: "es2022" });
  await build({ ...BUNDLE_OPTIONS, entryPoints: ["src/agent/mod.ts"], outfile: "dist/lib/agent.js", target: "es2022" });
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
