// Builds dist/: the executable, the libraries, the man page and the shell completions.
// --target ARCHITECTURE builds the executable for another kind of machine. --strict fails on a compiler's warning.
// --codec builds only the WASM, which is all that the unit tests need.
import { parseArgs } from "node:util";
import { ROOT } from "../run.ts";
import { runConcurrently } from "./jobs.ts";
import { bundleLibraries, emitTypes } from "./bundles.ts";
import { Compiler } from "./compiler.ts";
import { buildExecutable, buildParts } from "./native.ts";
import { bundleProgram, programFiles, START_MODULES } from "./program/bundle.ts";
import { step } from "./step.ts";
import { findTarget, type Target } from "./targets.ts";
import { buildWasm, WASM } from "./wasm.ts";

const LIBRARY_SOURCES = ["src/codec", "src/agent"];

function buildCodec(): Promise<void> {
  return step(WASM, ["core-as"], buildWasm);
}

async function buildLibraries(wasm: Promise<void>): Promise<void> {
  await wasm;
  await step("dist/lib/codec.js", [...LIBRARY_SOURCES, WASM], bundleLibraries);
  await step("dist/types", LIBRARY_SOURCES, emitTypes);
}

async function buildDebugger(target: Target, isStrict: boolean, wasm: Promise<void>): Promise<void> {
  const compiler = await Compiler.create(target, isStrict);
  const [parts] = await Promise.all([buildParts(compiler), wasm]);
  const scripts = programFiles();
  const startModules = Deno.readTextFileSync(START_MODULES).split("\n");
  await step(scripts[0], ["src", WASM, "scripts/build/program"], () => bundleProgram(startModules));
  const reference = [Deno.execPath(), "run", "--allow-all", "scripts/reference/main.ts"];
  await Promise.all([
    buildExecutable(compiler, [...scripts, ...parts]),
    step("dist/share", [...scripts, "scripts/reference"], () => runConcurrently(reference)),
  ]);
}

async function buildAll(): Promise<void> {
  const options = { target: { type: "string" }, strict: { type: "boolean" }, codec: { type: "boolean" } } as const;
  const { values: flags } = parseArgs({ args: Deno.args, options });
  Deno.chdir(ROOT);
  if (flags.codec) return await buildCodec();
  const target = Deno.build.os === "linux" ? findTarget(flags.target) : undefined;
  if (!target) console.error("The debugger needs Linux; only the libraries are built.");
  const wasm = buildCodec();
  await Promise.all([buildLibraries(wasm), target && buildDebugger(target, flags.strict === true, wasm)]);
}

try {
  await buildAll();
  // The bundler's helper process would keep us waiting.
  Deno.exit(0);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(1);
}
