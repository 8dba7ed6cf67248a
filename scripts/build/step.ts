// Build steps that run only when their inputs have changed.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { filesUnder } from "../run.ts";

const RECIPES = ["scripts/build", "package.json"];

export function digestOf(paths: string[]): string {
  const hash = createHash("sha256");
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(Deno.readFileSync(file));
  return hash.digest("hex").slice(0, 16);
}

export async function step(output: string, inputs: string[], make: () => unknown): Promise<void> {
  const stamp = `build/${output.replaceAll("/", "-")}.stamp`, digest = digestOf([...inputs, ...RECIPES]);
  if (existsSync(output) && existsSync(stamp) && Deno.readTextFileSync(stamp) === digest) return;
  console.error(`Building ${output}`);
  await make();
  Deno.writeTextFileSync(stamp, digest);
}
