// Builds dist/: the executable, the libraries, the man page and the shell completions.
import { ROOT, run } from "../run.ts";
import { bundleLibraries, bundleProgram, emitTypes } from "./bundles.ts";
import { buildExecutable, buildPart, EXECUTABLE, pathOf, PROGRAM } from "./native.ts";
import { PARTS } from "./parts.ts";
import { step } from "./step.ts";
import { buildWasm, WASM } from "./wasm.ts";

async function buildAll(): Promise<void> {
  Deno.chdir(ROOT);
  for (const folder of ["build", "dist/lib"]) Deno.mkdirSync(folder, { recursive: true });
  await step(WASM, ["core-as"], buildWasm);
  await step("dist/lib/codec.js", ["src/codec", "src/agent", WASM], bundleLibraries);
  await step("dist/types", ["src/codec", "src/agent"], emitTypes);
  if (Deno.build.os !== "linux") return console.error("The debugger needs Linux; only the libraries were built.");
  for (const part of PARTS) await step(pathOf(part), ["native"], () => buildPart(part));
  await step(PROGRAM, ["src", WASM], bundleProgram);
  await step(EXECUTABLE, [PROGRAM, "native"], buildExecutable);
  await step("dist/share", [PROGRAM, "scripts/reference"], () => {
    run(Deno.execPath(), ["run", "--allow-all", "scripts/reference/main.ts"]);
  });
}

try {
  await buildAll();
  // The bundler's helper process would keep us waiting.
  Deno.exit(0);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(1);
}
