// core-as/ -> the .wasm, and the module through which the codec carries it.
export const WASM = "dist/lib/codec.wasm";

export function buildWasm(): void {
  const flags = ["-O3", "--runtime", "stub", "--use", "abort=", "--noAssert", "--noColors"];
  const asc = ["run", "--allow-all", "node_modules/assemblyscript/bin/asc.js", "core-as/index.ts", "-o", WASM];
  const { success, stderr } = new Deno.Command(Deno.execPath(), { args: [...asc, ...flags] }).outputSync();
  // The compiler has no option that turns warnings into errors.
  if (!success || stderr.length > 0) throw new Error(new TextDecoder().decode(stderr));
  const base64 = Deno.readFileSync(WASM).toBase64();
  Deno.writeTextFileSync("build/codec_wasm.ts", `export const WASM_BASE64: string = "${base64}";\n`);
}
