// The licences of what the executable carries.
import { ROOT } from "../run.ts";

/** The npm packages of which some code is in the executable, and what that code is. */
export const BUNDLED = {
  deno: "The runtime, unmodified",
  commander: "The parser of the command line",
  "jsonc-parser": "Finds the line of a mistake in a JSON file",
  "string-width": "Measures text in the columns of a terminal",
  "get-east-asian-width": "Part of string-width",
  "strip-ansi": "Part of string-width",
  "ansi-regex": "Part of string-width",
  assemblyscript: "Its standard library, in the codec",
} as const;

function versionOf(name: string): string {
  return JSON.parse(Deno.readTextFileSync(`${ROOT}/node_modules/${name}/package.json`)).version;
}

function overview(): string {
  const entries = Object.entries(BUNDLED).map(([name, role]): string => `${name} ${versionOf(name)}: ${role}.`);
  return [
    "dbpmda contains code from these projects. Each has its licence in a folder here.",
    "",
    ...entries,
    "",
    "Deno in turn contains V8 (BSD-3-Clause), ICU (Unicode-3.0) and Rust crates, each under its own licence. Its package",
    `ships no texts for those; Cargo.lock at https://github.com/denoland/deno/tree/v${versionOf("deno")} lists them.`,
    "",
  ].join("\n");
}

export function writeLicences(folder: string): void {
  for (const name of Object.keys(BUNDLED)) {
    const source = `${ROOT}/node_modules/${name}`;
    const files = [...Deno.readDirSync(source)].filter((file): boolean => /^(LICENSE|NOTICE)/i.test(file.name));
    if (files.length === 0) throw new Error(`${source} has no licence`);
    Deno.mkdirSync(`${folder}/${name}`, { recursive: true });
    for (const file of files) {
      Deno.copyFileSync(`${source}/${file.name}`, `${folder}/${name}/${file.name.replace(/^license.*/i, "LICENSE")}`);
    }
  }
  Deno.writeTextFileSync(`${folder}/README`, overview());
}
