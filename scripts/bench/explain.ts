// Times `explain` on the linux agent, and counts the metrics that it traces.
import { ROOT, run } from "../run.ts";

const RUNS = 3;
const WORKS = [
  { title: "all metrics", command: "explain", target: "800 in 15 s" },
  { title: "mem.util.used", command: "explain mem.util.used", target: "1 s" },
];

export interface ExplainRow {
  title: string;
  /** Those that are linear in fields of the input. */
  traced: number;
  metrics: number;
  /** The median, from the start of dbpmda to its end. */
  seconds: number;
  target: string;
}

function timed(command: string, options: Deno.CommandOptions): Pick<ExplainRow, "traced" | "metrics" | "seconds"> {
  const started = performance.now();
  const output = run(`${ROOT}/dist/dbpmda`, ["--json", "-c", "open agent linux", "-c", command], options);
  const seconds = (performance.now() - started) / 1000;
  const metrics: { origins: { factor: number | null }[] }[] = JSON.parse(output.trimEnd().split("\n").at(-1)!).metrics;
  const traced = metrics.filter(({ origins }): boolean => origins.some(({ factor }): boolean => factor !== null));
  return { traced: traced.length, metrics: metrics.length, seconds };
}

export function explainRows(cwd: string, env: Record<string, string>): ExplainRow[] {
  return WORKS.map(({ title, command, target }): ExplainRow => {
    const runs = Array.from({ length: RUNS }, () => timed(command, { cwd, env }));
    return { title, target, ...runs.sort((a, b): number => a.seconds - b.seconds)[RUNS >> 1] };
  });
}
