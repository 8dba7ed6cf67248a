// C sources -> libraries and programs. Sources compile in parallel, each when it or a header of its own has changed.
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { runConcurrently } from "./jobs.ts";
import { oldGlibcFlags } from "./glibc.ts";
import { step, UNFINISHED } from "./step.ts";
import type { Target } from "./targets.ts";

// Some compilers fortify by default, which calls newer functions and forbids defining `open`.
const C_FLAGS = ["-std=gnu11", "-D_GNU_SOURCE", "-U_FORTIFY_SOURCE", "-O2", "-fPIC", "-fvisibility=hidden"];
const WARNINGS = ["-Wall", "-Wextra"];

function withHeaders(source: string): string[] {
  const files = new Set([source]);
  for (const file of files) {
    for (const [, name] of Deno.readTextFileSync(file).matchAll(/^\s*#\s*include\s*"(.+?)"/gm)) {
      const header = join(dirname(file), name);
      if (existsSync(header)) files.add(header);
    }
  }
  return [...files];
}

export class Compiler {
  /** By source, because parts may share one. */
  readonly #objects = new Map<string, Promise<string>>();

  private constructor(
    readonly target: Target,
    private readonly isStrict: boolean,
    private readonly linkFlags: string[],
  ) {}

  /** With `isStrict`, a warning is an error. */
  static async create(target: Target, isStrict: boolean): Promise<Compiler> {
    return new Compiler(target, isStrict, await oldGlibcFlags(target));
  }

  /** Returns the object file. */
  compile(source: string): Promise<string> {
    if (!this.#objects.has(source)) this.#objects.set(source, this.#compile(source));
    return this.#objects.get(source)!;
  }

  async link(output: string, objects: string[], isProgram: boolean): Promise<void> {
    const partial = `${this.target.folder}/${basename(output)}.partial`;
    await this.#run([isProgram ? "-pie" : "-shared", ...this.linkFlags, "-o", partial, ...objects]);
    // Renaming leaves a running copy alone.
    Deno.renameSync(partial, output);
  }

  async #compile(source: string): Promise<string> {
    const object = `${this.target.folder}/objects/${source}.o`;
    await step(object, withHeaders(source), async (): Promise<unknown> => {
      const strictness = this.isStrict ? ["-Werror"] : [];
      const hasWarned = await this.#run([...C_FLAGS, ...WARNINGS, ...strictness, "-c", "-o", object, source]);
      // So that a strict build sees the warning too.
      if (hasWarned) return UNFINISHED;
    }, this.target.compilerId);
    return object;
  }

  /** Shows the compiler's warnings, and returns whether there were any. */
  async #run(args: string[]): Promise<boolean> {
    const warnings = await runConcurrently([...this.target.compiler, ...args]);
    if (warnings) console.error(warnings.trimEnd());
    return warnings !== "";
  }
}
