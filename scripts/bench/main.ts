// Times the built binary beside the C tool, and prints the tables of docs/performance.md.
import { createHash } from "node:crypto";
import { credentials } from "../../src/agent/serve.ts";
import { encode, makeIndom, makePmid, type Pdu } from "../../src/codec/mod.ts";
import { pcpEnvironment } from "../pcp.ts";
import { ROOT, run } from "../run.ts";
import { pinnedDeno } from "../toolchain.js";
import { fuzzMemory } from "./fuzz_memory.ts";
import { explainRows } from "./explain.ts";
import { fuzzHttp } from "./fuzz_http.ts";

interface Work {
  title: string;
  script: string;
  instances: number;
  flags?: string[];
  /** What the agent is asked, for its floor. */
  requests: Pdu[];
  target: number;
  runs: number;
}

interface Figures {
  seconds: number;
  mebibytes: number;
}

const env = pcpEnvironment();
const folder = Deno.makeTempDirSync();
const OURS = `${ROOT}/dist/dbpmda`;
const AGENT = `${env.TEST_TOOLS}/scale/pmdascale`;
const NAMESPACE = ["-n", `${env.TEST_TOOLS}/scale/root`];
const PIPE = `open pipe ${AGENT}\n`;
const DSO = `open dso ${env.TEST_TOOLS}/scale/pmda_scale.so scale_init 401\n`;
const BIG = "fetch scale.u32 scale.u64 scale.double scale.string\n";
const ONE = "fetch scale.one\n";
const MANY = 20_000;
const bigFetch: Pdu = { type: "fetch", context: 0, pmids: [0, 1, 2, 3].map((item) => makePmid(401, 0, item)) };
const oneFetch: Pdu = { type: "fetch", context: 0, pmids: [makePmid(401, 0, 4)] };
const listing: Pdu = { type: "instance-request", indom: makeIndom(401, 0), inst: -1, name: "" };
const large = { instances: 100_000, requests: [bigFetch], runs: 15 };
const small = { instances: 1, requests: new Array<Pdu>(MANY).fill(oneFetch), runs: 15 };

const WORKS: Work[] = [
  { ...large, title: "4 x 100,000 values, pipe", script: `${PIPE}getdesc on\n${BIG}`, target: 0.2 },
  { ...large, title: "the same, DSO", script: `${DSO}getdesc on\n${BIG}`, target: 0.25 },
  {
    ...large,
    title: "the same, pipe, `getiname on`",
    script: `${PIPE}getiname on\n${BIG}`,
    requests: [bigFetch, listing],
    target: 0.015,
    runs: 3,
  },
  { ...small, title: "20,000 fetches, pipe", script: PIPE + ONE.repeat(MANY), target: 0.9 },
  { ...small, title: "the same, DSO, isolated", script: DSO + ONE.repeat(MANY), target: 2 },
  {
    ...small,
    title: "the same, DSO, in process",
    script: DSO + ONE.repeat(MANY),
    flags: ["--in-process"],
    target: 1.2,
  },
  { title: "start, open, fetch, quit", script: PIPE + ONE, instances: 1, requests: [oneFetch], target: 3.5, runs: 41 },
];

function saved(name: string, content: string | Uint8Array): string {
  Deno.writeFileSync(`${folder}/${name}`, typeof content === "string" ? new TextEncoder().encode(content) : content);
  return `${folder}/${name}`;
}

function optionsFor(instances: number): Deno.CommandOptions {
  return { cwd: folder, env: { ...env, INSTANCES: String(instances) } };
}

/** Medians. The commands take turns, so that a change in the machine's load falls on all of them. */
function measure(commands: string[][], instances: number, runs: number): Figures[] {
  const rounds = Array.from(
    { length: runs },
    () => commands.map((command) => run(`${folder}/measure`, command, optionsFor(instances)).split(" ")),
  );
  const median = (index: number, field: number): number =>
    rounds.map((round) => Number(round[index][field])).sort((a, b) => a - b)[runs >> 1];
  return commands.map((_, index): Figures => ({ seconds: median(index, 0), mebibytes: median(index, 1) / 1024 }));
}

function outputDigest([input, ...command]: string[], instances: number): string {
  const output = run("sh", ["-c", 'exec "$@" < "$0"', input, ...command], optionsFor(instances));
  if (!output.includes(" value ")) throw new Error(`${command[0]} printed no value:\n${output}`);
  return createHash("sha256").update(output.replace(/dump from 0x[\da-f]+/g, "")).digest("hex");
}

function milliseconds({ seconds }: Figures): string {
  return `${(seconds * 1000).toFixed(seconds < 0.1 ? 1 : 0)} ms`;
}

function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

function printHeading(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map((): string => "---"));
}

function compare({ title, script, instances, flags = [], requests, target, runs }: Work): void {
  const input = saved("script", script);
  const theirs = [input, env.TEST_REFERENCE, ...NAMESPACE];
  const ours = [input, OURS, ...NAMESPACE, ...flags];
  if (outputDigest(theirs, instances) !== outputDigest(ours, instances)) {
    throw new Error(`The outputs differ: ${title}`);
  }
  const pdus = [credentials(0), ...requests.map(encode)];
  const agentAlone = [saved("pdus", Uint8Array.from(pdus.flatMap((pdu) => [...pdu]))), AGENT];
  const [c, we, floor] = measure([theirs, ours, agentAlone], instances, runs);
  const ratio = we.seconds / c.seconds;
  printRow(
    title,
    milliseconds(c),
    milliseconds(we),
    ratio.toPrecision(2),
    `${target}${ratio > target ? " (missed)" : ""}`,
    milliseconds(floor),
    `${we.mebibytes.toFixed(0)} MiB`,
  );
}

function scale(title: string, script: string): void {
  const command = [saved("script", script), OURS, ...NAMESPACE];
  const [[few], [many]] = [100_000, 1_000_000].map((instances: number): Figures[] => measure([command], instances, 3));
  const shown = (figures: Figures): string => `${milliseconds(figures)}, ${figures.mebibytes.toFixed(0)} MiB`;
  printRow(
    title,
    shown(many),
    `${(many.seconds / few.seconds).toFixed(1)}, ${(many.mebibytes / few.mebibytes).toFixed(1)}`,
  );
}

function checking(): void {
  const rows: [string, string, string[], number, string][] = [
    ["the linux agent", "open agent linux\n", [], 1, "20 s"],
    ["4 x 100,000 values", PIPE, NAMESPACE, 100_000, "30 s, 1 GiB"],
  ];
  printHeading("`check` of", "Time", "Memory", "Target");
  for (const [title, opening, flags, instances, target] of rows) {
    const [figures] = measure([[saved("check", `${opening}check\n`), OURS, ...flags]], instances, 5);
    printRow(title, milliseconds(figures), `${figures.mebibytes.toFixed(0)} MiB`, target);
  }
}

function largeNamespace(): string {
  const clusters = Array.from({ length: 100 }, (_, cluster): number => cluster);
  const block = (cluster: number): string =>
    `big.c${cluster} {\n${
      Array.from({ length: 1000 }, (_, item) => `    metric${item} 401:${cluster}:${item}\n`).join("")
    }}\n`;
  return saved(
    "root",
    `root { big }\nbig { ${clusters.map((cluster) => `c${cluster}`).join(" ")} }\n${clusters.map(block).join("")}`,
  );
}

/** It ends with status 3, as it finds faults. */
function fuzzing(): void {
  const script = '"$0" --json -c "open agent linux" -c "fuzz --seed 1" || true';
  const lines = run("sh", ["-c", script, OURS], optionsFor(1)).split("\n").filter(Boolean);
  const { totals, seconds } = lines.map((line) => JSON.parse(line)).find(({ command }) => command === "fuzz");
  printHeading("`fuzz`, for 60 s", "Cases a second in one job, between crashes", "Target", "In all jobs, all told");
  printRow("the linux agent", totals.casesPerSecond, 200, Math.round(totals.cases / seconds));
  const http = fuzzHttp(folder, env);
  printRow("an HTTP agent in Python", http.casesPerSecond, 100, http.overall);
}

run("cc", ["-O2", "-Wall", "-Wextra", "-Werror", "-o", `${folder}/measure`, `${import.meta.dirname}/measure.c`]);
printHeading("Work", "C tool", "Ours", "Ratio", "Target", "Agent alone", "Memory");
WORKS.filter(({ title }): boolean => title.includes(Deno.args[0] ?? "")).forEach(compare);
if (Deno.args.length === 0) {
  printHeading("4 metrics", "1,000,000 instances", "Growth");
  scale("pipe", `${PIPE}getdesc on\n${BIG}`);
  scale("DSO", `${DSO}getdesc on\n${BIG}`);
  scale("pipe, `getiname on`", `${PIPE}getiname on\n${BIG}`);
  const others = {
    "A bare Deno start": ["/dev/null", pinnedDeno(), "run", "--no-config", "--no-npm", saved("empty.js", "")],
    "Start with 100,000 names": ["/dev/null", OURS, "-n", largeNamespace()],
  };
  printHeading("Work", "Time");
  for (const [title, command] of Object.entries(others)) {
    printRow(title, milliseconds(measure([command], 1, 11)[0]));
  }
}
if (Deno.args.length === 0 || Deno.args[0] === "check") checking();
if (Deno.args.length === 0 || Deno.args[0] === "explain") {
  printHeading("`explain` of the linux agent", "Traced", "Time", "Target");
  for (const { title, traced, metrics, seconds, target } of explainRows(folder, env)) {
    printRow(title, `${traced} of ${metrics}`, `${seconds.toFixed(1)} s`, target);
  }
}
if (Deno.args.length === 0 || Deno.args[0] === "fuzz") fuzzing();
if (Deno.args.length === 0 || Deno.args[0] === "memory") {
  printHeading("`fuzz` of", "Time", "Largest process", "Target");
  for (const row of fuzzMemory(folder, env)) {
    printRow(row.title, milliseconds(row), `${row.mebibytes.toFixed(0)} MiB`, "400 MB");
  }
}
Deno.removeSync(folder, { recursive: true });
