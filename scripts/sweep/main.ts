// Runs one command, `check` unless told, on every agent of the PCP that the environment names.
import { parseArgs } from "node:util";
import { ROOT, run } from "../run.ts";
import { prepareAgents, type Subject } from "./agents.ts";
import { type Claim, type Evidence, isShownBy } from "./confirm.ts";

const USAGE = "Usage: npm run sweep -- [--command COMMAND] [--out FOLDER] [AGENT ...]";
const NOBODY = "65534";
const LONGEST_SECONDS = "900";

interface Verdict extends Evidence {
  findings?: (Claim & { severity: string; cause: number; message: string })[];
  totals?: { metrics?: number };
  seconds?: number;
}

function confined(command: string[]): string[] {
  const asNobody = Deno.uid() === 0 ? ["setpriv", "--reuid", NOBODY, "--regid", NOBODY, "--clear-groups"] : [];
  const namespaces = ["--map-root-user", "--pid", "--mount", "--net", "--fork", "--kill-child", "--mount-proc"];
  return [...asNobody, "unshare", ...namespaces, `${ROOT}/scripts/sweep/confine.sh`, ...command];
}

/** Keeps the output in two files that start with `stem`. */
function recordsOf(commands: string[], scratch: string, stem: string): Verdict[] {
  Deno.writeTextFileSync(`${scratch}/script`, commands.map((command: string): string => `${command}\n`).join(""));
  const dbpmda = ["sh", "-c", 'exec "$0" --json < "$1"', `${scratch}/dbpmda`, `${scratch}/script`];
  const [program, ...args] = confined(["timeout", LONGEST_SECONDS, ...dbpmda]);
  const env = { HOME: scratch, XDG_CACHE_HOME: scratch, SWEEP_AGENTS: `${scratch}/pmdas` };
  const { stdout, stderr } = new Deno.Command(program, { args, env, cwd: scratch, stdin: "null" }).outputSync();
  Deno.writeFileSync(`${stem}.jsonl`, stdout);
  Deno.writeFileSync(`${stem}.log`, stderr);
  return new TextDecoder().decode(stdout).split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/** Runs the commands of each finding of `fuzz` in a new dbpmda. */
function confirm({ command, findings = [] }: Verdict, scratch: string, stem: string): void {
  for (const finding of command === "fuzz" ? findings : []) {
    const isShown = isShownBy(finding, recordsOf(finding.reproduce, scratch, `${stem}.${finding.cause}`));
    const outcome = isShown === undefined ? "to be judged by its record" : isShown ? "shown again" : "NOT shown again";
    console.log(`  ${finding.cause}. ${finding.rule}: ${outcome}`);
  }
}

/** "SEVERITY RULE" for each cause. */
function causesIn({ findings = [] }: Verdict): string[] {
  const firsts = [...Map.groupBy(findings, ({ cause }): number => cause).values()].map(([first]) => first);
  return firsts.map(({ severity, rule }): string => `${severity} ${rule}`);
}

function reasonIn(verdict?: Verdict): string {
  return verdict?.findings?.[0]?.message.replace(/^.*?; /, "").slice(0, 200) ?? verdict?.error ?? "see its record";
}

function tally(items: string[]): string[] {
  return [...Map.groupBy(items.toSorted(), String)].map(([item, { length }]): string => `${length} ${item}`);
}

const { values: { command, out: chosenOut }, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { command: { type: "string", default: "check" }, out: { type: "string" } },
});
const conf = Deno.env.get("PCP_CONF") ?? "/etc/pcp.conf";
const installed = Deno.env.get("PCP_PMDAS_DIR") ?? /^PCP_PMDAS_DIR=(.*)$/m.exec(Deno.readTextFileSync(conf))?.[1];
if (!installed) throw new Error(`${conf} has no PCP_PMDAS_DIR\n${USAGE}`);
Deno.env.set("PCP_CONF", conf);
const out = chosenOut ?? Deno.makeTempDirSync({ prefix: "dbpmda-sweep-" });
const scratch = Deno.makeTempDirSync();
for (const folder of [out, `${scratch}/pmdas`]) Deno.mkdirSync(folder, { recursive: true });
try {
  const subjects = prepareAgents(installed, `${scratch}/pmdas`, positionals);
  Deno.copyFileSync(`${ROOT}/dist/dbpmda`, `${scratch}/dbpmda`);
  if (Deno.uid() === 0) run("chown", ["--recursive", `${NOBODY}:${NOBODY}`, scratch]);
  const verdicts = subjects.flatMap((subject: Subject): Verdict[] => {
    const stem = `${out}/${subject.agent}.${subject.form}`;
    const records = recordsOf([`open agent ${subject.file} ${subject.args}`, command], scratch, stem);
    const verdict = records.find(({ findings }): boolean => findings !== undefined) ??
      records.find(({ error }) => error);
    const hasRun = verdict?.totals?.metrics !== undefined
      ? verdict.totals.metrics > 0
      : verdict?.findings !== undefined;
    const outcome = hasRun
      ? `${verdict!.seconds?.toFixed(1)} s; ${tally(causesIn(verdict!)).join(", ") || "no finding"}`
      : `does not run here: ${reasonIn(verdict)}`;
    console.log(`${subject.agent} (${subject.form}): ${outcome}`);
    if (hasRun) confirm(verdict!, scratch, stem);
    return hasRun ? [verdict!] : [];
  });
  console.log(
    [`\n${verdicts.length} of ${subjects.length} ran. Causes:`, ...tally(verdicts.flatMap(causesIn))].join("\n"),
  );
  console.log(`The records are in ${out}`);
} finally {
  Deno.removeSync(scratch, { recursive: true });
}
