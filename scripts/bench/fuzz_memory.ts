// The memory and the time that `fuzz` takes on very large input.
import type { Environment } from "../pcp.ts";
import { ROOT, run } from "../run.ts";

const SECONDS = 20;
const SOURCE_BYTES = 30 << 20;

export interface MemoryRow {
  title: string;
  seconds: number;
  mebibytes: number;
}

function largeTable(): string {
  const line = (index: number): string => `disk${index}: ${"7".repeat(9)} 12 ${"pad ".repeat(200)}\n`;
  return `name reads writes\n${
    Array.from({ length: SOURCE_BYTES / line(10_000).length }, (_, index) => line(index)).join("")
  }`;
}

function largeJson(): string {
  return `{"Pid":4711,"Name":"shop","Log":[\n${
    '  {"at":1234567890,"text":"nothing happened"},\n'.repeat(SOURCE_BYTES / 47)
  }  null]}\n`;
}

/** `folder` holds the program `measure`, whose memory is that of the largest process. */
export function fuzzMemory(folder: string, env: Environment): MemoryRow[] {
  Deno.mkdirSync(`${folder}/data`, { recursive: true });
  Deno.writeTextFileSync(`${folder}/data/settings`, "limit=10\n");
  Deno.writeTextFileSync(`${folder}/data/table`, largeTable());
  Deno.writeTextFileSync(`${folder}/box.json`, largeJson());
  const works = [["a table of 30 MB", "parser"], ["a JSON file of 30 MB", "boxes"], ["200,000 instances", "scale"]];
  return works.map(([title, name]): MemoryRow => {
    const agent = `${env.TEST_TOOLS}/${name}`;
    const commands = ["-c", `open pipe ${agent}/pmda${name}`, "-c", `fuzz --seed 1 --seconds ${SECONDS}`];
    const words = ["/dev/null", `${ROOT}/dist/dbpmda`, "-n", `${agent}/root`, ...commands];
    const [seconds, kibibytes] = run(`${folder}/measure`, words, { cwd: folder, env: { ...env, INSTANCES: "200000" } })
      .split(" ");
    return { title: `${title}, for ${SECONDS} s`, seconds: Number(seconds), mebibytes: Number(kibibytes) / 1024 };
  });
}
