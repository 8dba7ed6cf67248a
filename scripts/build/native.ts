// native/ -> the libraries and helpers, and the one file that carries everything.
import { basename } from "node:path";
import { filesUnder } from "../run.ts";
import type { Compiler } from "./compiler.ts";
import { type Part, PARTS } from "./parts.ts";
import { digestOf, step } from "./step.ts";
import { executableFor, runtimeFor } from "./targets.ts";
import manifest from "../../package.json" with { type: "json" };

function compileAll(compiler: Compiler, folders: string[]): Promise<string[]> {
  const files = folders.flatMap((folder): string[] => filesUnder(`native/${folder}`));
  return Promise.all(files.filter((file): boolean => file.endsWith(".c")).map((file) => compiler.compile(file)));
}

async function buildPart(compiler: Compiler, { name, sources, isProgram = false }: Part): Promise<string> {
  const output = `${compiler.target.folder}/${name}`;
  const objects = await compileAll(compiler, sources);
  const link = (): Promise<void> => compiler.link(output, objects, isProgram);
  await step(output, [...objects, "native/glibc"], link, String(isProgram));
  return output;
}

/** Returns their paths. */
export function buildParts(compiler: Compiler): Promise<string[]> {
  return Promise.all(PARTS.map((part): Promise<string> => buildPart(compiler, part)));
}

/** C that defines a `struct payload` of native/launcher/payload.h. `files` maps each name to its source's path. */
function payloadSource(variable: string, folder: string, files: [string, string][]): string {
  const section = (index: number): string => `".${variable}.${index}"`;
  const embedded = files.map(([, path], index): string =>
    `EMBED(${section(index)}, ${JSON.stringify(JSON.stringify(path))});\n`
  );
  const entries = files.map(([name], index): string => `  {"${name}", ${section(index)}},\n`);
  return `${embedded.join("")}static const struct carried_file files[] = {\n${entries.join("")}};\n` +
    `const struct payload ${variable} = {"${folder}", files, ${files.length}};\n`;
}

function compilePayload(compiler: Compiler, kind: string, id: string, files: [string, string][]): Promise<string> {
  const { folder } = compiler.target;
  const header = `${"../".repeat(folder.split("/").length)}native/launcher/payload.h`;
  const source = `${folder}/${kind}_payload.c`;
  Deno.writeTextFileSync(source, `#include "${header}"\n${payloadSource(`${kind}_payload`, `${kind}-${id}`, files)}`);
  return compiler.compile(source);
}

/** `files` are the program's scripts and the parts. */
export async function buildExecutable(compiler: Compiler, files: string[]): Promise<void> {
  const { architecture } = compiler.target;
  const runtime = runtimeFor(architecture);
  const runtimeId = `${manifest.devDependencies.deno}-${Deno.statSync(runtime).size}`;
  const [runtimeObject, programObject, launcherObjects] = await Promise.all([
    compilePayload(compiler, "runtime", runtimeId, [["dbpmda", runtime]]),
    compilePayload(compiler, "program", digestOf(files), files.map((path) => [basename(path), path])),
    compileAll(compiler, ["launcher"]),
  ]);
  const output = executableFor(architecture);
  const objects = [...launcherObjects, programObject];
  const link = (): Promise<void> => compiler.link(output, [...objects, runtimeObject], true);
  await step(output, [...objects, "native/glibc"], link, runtimeId);
}
