// core-as/ -> the .wasm, and the module through which the codec carries it.
import { runConcurrently } from "./jobs.ts";

export const WASM = "dist/lib/codec.wasm";

export async function buildWasm(): Promise<void> {
  const flags = ["-O3", "--runtime", "stub", "--use", "abort=", "--noAssert", "--noColors"];
  const asc = ["run", "--allow-all", "node_modules/assemblyscript/bin/asc.js", "core-as/index.ts", "-o", WASM];
  const warnings = await runConcurrently([Deno.execPath(), ...asc, ...flags]);
  // The compiler has no option that turns warnings into errors.
  if (warnings) throw new Error(warnings);
  const base64 = Deno.readFileSync(WASM).toBase64();
  Deno.writeTextFileSync("build/codec_wasm.ts", `export const WASM_BASE64: string = "${base64}";\n`);
}
