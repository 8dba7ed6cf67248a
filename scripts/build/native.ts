// native/ -> the shared library, and the one file that carries everything.
import { filesUnder, run } from "../run.ts";
import { pinnedDeno } from "../toolchain.js";
import { digestOf } from "./step.ts";

export const LIBRARY = "build/libdbpmda.so";
export const PROGRAM = "build/main.js";
export const EXECUTABLE = "dist/dbpmda";

function compile(output: string, isLauncher: boolean, flags: string[]): void {
  const sources = filesUnder("native").filter((file) =>
    file.endsWith(".c") && file.includes("launcher/") === isLauncher
  );
  const common = ["-std=gnu11", "-D_GNU_SOURCE", "-O2", "-Wall", "-Wextra", "-Werror"];
  run(Deno.env.get("CC") ?? "cc", [...common, "-o", `${output}.part`, ...sources, ...flags]);
  // Renaming leaves a running copy alone.
  Deno.renameSync(`${output}.part`, output);
}

export function buildLibrary(): void {
  compile(LIBRARY, false, ["-shared", "-fPIC", "-fvisibility=hidden"]);
}

export function buildExecutable(): void {
  const runtime = pinnedDeno(), { size } = Deno.statSync(runtime);
  const definitions = {
    RUNTIME_PATH: runtime,
    PROGRAM_PATH: PROGRAM,
    LIBRARY_PATH: LIBRARY,
    RUNTIME_ID: `${run(runtime, ["-V"]).replace(/[^\d.]/g, "")}-${size}`,
    PROGRAM_ID: digestOf([PROGRAM, LIBRARY]),
  };
  compile(EXECUTABLE, true, Object.entries(definitions).map(([name, value]) => `-D${name}=${JSON.stringify(value)}`));
}
