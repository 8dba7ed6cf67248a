// Builds each target, and writes its archive into release/.
// --target ARCHITECTURE, which may be repeated, chooses the targets. --into FOLDER writes elsewhere.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { architectureNamed, ARCHITECTURES } from "../build/targets.ts";
import { ROOT, runAloud } from "../run.ts";
import { writeArchive, writeChecksums } from "./archive.ts";

function release(): void {
  const options = { target: { type: "string", multiple: true }, into: { type: "string" } } as const;
  const { values: flags } = parseArgs({ args: Deno.args, options });
  const folder = resolve(flags.into ?? `${ROOT}/release`);
  for (const architecture of flags.target?.map(architectureNamed) ?? ARCHITECTURES) {
    runAloud(Deno.execPath(), ["run", "--allow-all", "scripts/build/main.ts", "--target", architecture]);
    const archive = writeArchive(architecture, folder);
    console.log(`${archive}: ${(Deno.statSync(archive).size / 1e6).toFixed(1)} MB`);
    writeChecksums(folder, archivesIn(folder));
  }
}

function archivesIn(folder: string): string[] {
  const names = [...Deno.readDirSync(folder)].map(({ name }): string => name).sort();
  return names.filter((name): boolean => /^dbpmda-.*\.tar\.xz$/.test(name)).map((name): string => `${folder}/${name}`);
}

try {
  release();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(1);
}
