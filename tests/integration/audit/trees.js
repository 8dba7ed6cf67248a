// Source trees with agents in them, and audits of those.
import assert from "node:assert/strict";
import { ORIGIN_RULES } from "../../../src/rules/catalogue/origins.ts";
import { STORE_RULES } from "../../../src/rules/catalogue/stores.ts";
import { outputOf, records, ROOT, scratch } from "../../support/run.js";

const read = (path) => Deno.readTextFileSync(path);
export const TANK = read(`${ROOT}/tests/fixtures/audited/tank.c`);
export const SCRIPT = read(`${ROOT}/tests/fixtures/scripted/pmdascripted.python`);
const HELP = "@ tank.level How full it is\nRead from a file.\n@ tank.size How large it is\nFrom a library.\n";

/** The long searches of `check`, which its own tests cover. */
export const QUICK = "--skip memory-leak,descriptor-leak,process-leak,log-growth," +
  Object.keys({ ...ORIGIN_RULES, ...STORE_RULES }).join();

export const lineWith = (text, mark) => text.split("\n").findIndex((line) => line.includes(mark)) + 1;

/** A checkout with the agent `tank`, built in place. `files` are added, or replace its own. */
export async function tankTree({ defects = [], hasDso = false, files = {} } = {}) {
  const tree = scratch({
    ".git/HEAD": "",
    "agents/tank/tank.c": defects.map((name) => `#define ${name}\n`).join("") + TANK,
    "agents/tank/domain.h": "#define TANK 412\n",
    "agents/tank/pmns": "/* One\n   tank. */\ntank {\n  level TANK:0:0\n  size TANK:0:1\n}\n",
    "agents/tank/help": HELP,
    "agents/tank/tank.conf": "7\n",
    "lib/capacity.c": "int capacity(void) { return 100; }\n",
    ...files,
  });
  const common = "-g tank.c -L../../lib -lcapacity -lpcp_pmda -lpcp";
  const dso = hasDso ? `cc -shared -fPIC -o pmda_tank.so ${common} && touch -r pmdatank pmda_tank.so` : "true";
  const library = "cc -g -shared -fPIC -o lib/libcapacity.so lib/capacity.c";
  await outputOf(["sh", "-c", `${library} && cd agents/tank && cc -o pmdatank ${common} && ${dso}`], { cwd: tree });
  return tree;
}

/** The record of the audit, with the exit status. */
export async function audit(operands, options) {
  const all = await records([`audit --limit 500 ${operands}`], options);
  return { ...all[0], status: all.status };
}

export function assertStatuses({ agents, error }, expected) {
  const seen = agents?.map(({ name, transport, status }) => `${name} ${transport} ${status}`);
  assert.deepEqual(seen, expected, JSON.stringify(agents ?? error, null, 2));
}

export function assertFindings({ findings }, expected) {
  const seen = findings.map(({ agent, transport, rule, subject }) => `${agent} ${transport} ${rule} ${subject}`);
  assert.deepEqual(seen, expected, JSON.stringify(findings, null, 2));
}
