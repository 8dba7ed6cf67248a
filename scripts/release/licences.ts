// The licences of what the executable carries.
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../run.ts";

/** The npm packages of which some code is in the executable, and what that code is. */
export const BUNDLED = {
  deno: "The runtime, unmodified",
  commander: "The parser of the command line",
  assemblyscript: "Its standard library, in the codec",
} as const;

type Package = keyof typeof BUNDLED;

function overview(): string {
  const { devDependencies: versions } = manifest;
  const entries = Object.entries(BUNDLED).map(([name, role]): string =>
    `${name} ${versions[name as Package]}: ${role}.`
  );
  return [
    "dbpmda contains code from these projects. Each has its licence in a folder here.",
    "",
    ...entries,
    "",
    "Deno in turn contains V8 (BSD-3-Clause), ICU (Unicode-3.0) and Rust crates, each under its own licence. Its package",
    `ships no texts for those; Cargo.lock at https://github.com/denoland/deno/tree/v${versions.deno} lists them.`,
    "",
  ].join("\n");
}

export function writeLicences(folder: string): void {
  for (const name of Object.keys(BUNDLED)) {
    const source = `${ROOT}/node_modules/${name}`;
    const files = [...Deno.readDirSync(source)].filter((file): boolean => /^(LICENSE|NOTICE)/.test(file.name));
    if (files.length === 0) throw new Error(`${source} has no licence`);
    Deno.mkdirSync(`${folder}/${name}`, { recursive: true });
    for (const file of files) Deno.copyFileSync(`${source}/${file.name}`, `${folder}/${name}/${file.name}`);
  }
  Deno.writeTextFileSync(`${folder}/README`, overview());
}
