// How fast `fuzz` damages the replies of an HTTP server to an agent in Python.
import type { Environment } from "../pcp.ts";
import { ROOT, run } from "../run.ts";

const URL = "http://127.0.0.1:8080/status";
const PAGE = '{"requests": 1234, "active": 56, "version": "1.2"}';

export interface HttpRow {
  /** Of one job, in mid-run. The waits for a stalled server count too. */
  casesPerSecond: number;
  /** Of all jobs, with the survey and the start of each copy. */
  overall: number;
}

/** The page is fed, as copies get a recording in any case. */
export function fuzzHttp(folder: string, env: Environment): HttpRow {
  const agent = `${env.TEST_TOOLS}/clients`;
  const commands = [
    `feed http ${URL} text '${PAGE}'`,
    `open pipe /usr/bin/python3 ${agent}/pmdaclient.python`,
    "fuzz --seed 1",
  ];
  const words = ["--json", "-n", `${agent}/dynamic_root`, ...commands.flatMap((command): string[] => ["-c", command])];
  const output = run(`${ROOT}/dist/dbpmda`, words, { cwd: folder, env: { ...env, SERVER: URL } });
  const { totals, seconds } = JSON.parse(output.trim().split("\n").at(-1)!);
  return { casesPerSecond: totals.casesPerSecond, overall: Math.round(totals.cases / seconds) };
}
