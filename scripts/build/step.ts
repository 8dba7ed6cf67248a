// Build steps that run only when their inputs have changed.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { filesUnder, ROOT } from "../run.ts";

/** What a step returns in order to be run again next time. */
export const UNFINISHED = Symbol("unfinished");

let recipes: string | undefined;

export function digestOf(paths: string[], settings: string = ""): string {
  const hash = createHash("sha256").update(settings);
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(Deno.readFileSync(file));
  return hash.digest("hex").slice(0, 16);
}

/** The digest of the build's scripts, but for those that are inputs of particular steps. */
function digestOfRecipes(): string {
  const scripts = filesUnder(`${ROOT}/scripts/build`).filter((file): boolean =>
    !/\/(parts\.ts|program\/.*)$/.test(file)
  );
  return digestOf([...scripts, `${ROOT}/package.json`]);
}

/** `settings` is whatever else the output depends on. */
export async function step(
  output: string,
  inputs: string[],
  make: () => unknown,
  settings: string = "",
): Promise<void> {
  recipes ??= digestOfRecipes();
  const stamp = `build/stamps/${output.replaceAll("/", "-")}`;
  const digest = digestOf(inputs, recipes + settings);
  if (existsSync(output) && existsSync(stamp) && Deno.readTextFileSync(stamp) === digest) return;
  if (!output.endsWith(".o")) console.error(`Building ${output}`);
  for (const path of [stamp, output]) Deno.mkdirSync(dirname(path), { recursive: true });
  // A step that is interrupted may leave half of its output.
  Deno.writeTextFileSync(stamp, "");
  if (await make() !== UNFINISHED) Deno.writeTextFileSync(stamp, digest);
}
