// native/ -> the libraries and helpers, and the one file that carries everything.
import { filesUnder, run } from "../run.ts";
import { pinnedDeno } from "../toolchain.js";
import { type Part, PARTS } from "./parts.ts";
import { digestOf } from "./step.ts";

export const PROGRAM = "build/main.js";
export const EXECUTABLE = "dist/dbpmda";

export function pathOf({ name }: Part): string {
  return `build/${name}`;
}

function compile(output: string, folders: string[], flags: string[]): void {
  const sources = folders.flatMap((folder) => filesUnder(`native/${folder}`)).filter((file) => file.endsWith(".c"));
  const common = ["-std=gnu11", "-D_GNU_SOURCE", "-O2", "-Wall", "-Wextra", "-Werror"];
  run(Deno.env.get("CC") ?? "cc", [...common, "-o", `${output}.part`, ...sources, ...flags]);
  // Renaming leaves a running copy alone.
  Deno.renameSync(`${output}.part`, output);
}

export function buildPart(part: Part): void {
  compile(pathOf(part), part.sources, ["-fPIC", "-fvisibility=hidden", part.isProgram ? "-pie" : "-shared"]);
}

export function buildExecutable(): void {
  const runtime = pinnedDeno();
  const files = [PROGRAM, ...PARTS.map(pathOf)];
  const entries = files.map((path, index): string => `FILE(file${index}, "${path.split("/").at(-1)}", "${path}")`);
  const definitions = [
    `RUNTIME_PATH=${JSON.stringify(runtime)}`,
    `RUNTIME_ID="${run(runtime, ["-V"]).replace(/[^\d.]/g, "")}-${Deno.statSync(runtime).size}"`,
    `PROGRAM_ID="${digestOf(files)}"`,
    `FOR_EACH_FILE(FILE)=${entries.join(" ")}`,
  ];
  compile(EXECUTABLE, ["launcher"], definitions.map((definition): string => `-D${definition}`));
}
