// What the project's scripts share: where the project is, and running other programs.
import { dirname } from "node:path";

export const ROOT: string = dirname(import.meta.dirname!);

/** Returns stdout. A failure throws, with all that the program said. */
export function run(program: string, args: string[], options: Deno.CommandOptions = {}): string {
  let output: Deno.CommandOutput;
  try {
    output = new Deno.Command(program, { args, cwd: ROOT, ...options }).outputSync();
  } catch (error) {
    throw new Error(`Cannot run ${program}; is it installed?`, { cause: error });
  }
  const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!output.success) throw new Error(`${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** As `run`, for a program whose output the user should see as it comes. */
export function runAloud(program: string, args: string[], options: Deno.CommandOptions = {}): void {
  const streams = { stdin: "null", stdout: "inherit", stderr: "inherit" } as const;
  const { success } = new Deno.Command(program, { args, cwd: ROOT, ...streams, ...options }).outputSync();
  if (!success) throw new Error(`${program} ${args.join(" ")} failed`);
}

/** A file itself, or every file below a folder, in order. */
export function filesUnder(path: string): string[] {
  if (!Deno.statSync(path).isDirectory) return [path];
  return [...Deno.readDirSync(path)].map(({ name }) => `${path}/${name}`).sort().flatMap(filesUnder);
}
