// Runs the build's commands side by side, as many at once as there are processors.
let freeProcessors = navigator.hardwareConcurrency;
const waiting: (() => void)[] = [];

/** Returns stderr. A failure throws, with all that the program said. */
export async function runConcurrently([program, ...args]: string[]): Promise<string> {
  if (freeProcessors > 0) freeProcessors--;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    const output = await new Deno.Command(program, { args }).output();
    const [stdout, stderr] = [output.stdout, output.stderr].map((bytes): string => new TextDecoder().decode(bytes));
    if (!output.success) throw new Error(`${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
    return stderr;
  } finally {
    const next = waiting.shift();
    if (next) next();
    else freeProcessors++;
  }
}
