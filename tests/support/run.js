// Runs the built binary, or any other program, in a folder of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { resolve } from "node:path";
import { scratch } from "./scratch.js";

export { scratch };
export { findOnPath as isInstalled } from "../../src/system/files.ts";

export const ROOT = resolve(import.meta.dirname, "../..");
export const BINARY = `${ROOT}/dist/dbpmda`;
export const TOOLS = Deno.env.get("TEST_TOOLS") ?? assert.fail("Run the tests with `npm test`, which provides PCP");
export const PMDAS = Deno.env.get("PCP_PMDAS_DIR");
export const REFERENCE = Deno.env.get("TEST_REFERENCE");
export const IS_PCP_7 = parseInt(Deno.env.get("TEST_PCP_VERSION")) >= 7;
/** Only a guard against a test that would never end. */
export const PATIENCE_MS = 600_000;

function openings(folder, name, domain, ...flags) {
  return {
    pipe: ["open pipe", `${folder}/pmda${name}`, ...flags].join(" "),
    dso: `open dso ${folder}/pmda_${name}.so ${name}_init ${domain}`,
  };
}

export const TRANSPORTS = ["pipe", "dso"];
export const FAULTY = openings(`${TOOLS}/faulty`, "faulty", 400);
export const SCALE = openings(`${TOOLS}/scale`, "scale", 401);
export const SIMPLE = openings(`${PMDAS}/simple`, "simple", 253, "-d 253");
export const SAMPLE = openings(`${PMDAS}/sample`, "sample", 29, "-d 29");
export const realAgent = (name, domain) => openings(`${PMDAS}/${name}`, name, domain, `-d ${domain}`, "-l agent.log");

export async function until(condition, describe) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await condition());) {
    if (Date.now() > deadline) assert.fail(`Never happened: ${describe?.() ?? condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** A running program. Its stderr joins its stdout unless `isSplit`. Output is Latin-1, so that it keeps every byte. */
export function start(command, { cwd = scratch(), env = {}, isSplit = false } = {}) {
  const words = isSplit ? command : ["/bin/sh", "-c", 'exec "$@" 2>&1', "sh", ...command];
  const variables = Object.entries({ ...Deno.env.toObject(), TZ: "UTC", ...env }).filter(([, value]) =>
    value !== undefined
  );
  const child = spawn(words[0], words.slice(1), { cwd, env: Object.fromEntries(variables) });
  const guard = setTimeout(() => child.kill("SIGKILL"), PATIENCE_MS);
  let seen = 0, hasEnded = false;
  const running = {
    child,
    cwd,
    output: "",
    errors: "",
    type: (text) => child.stdin.write(text),
    /** Waits for new output that matches. */
    async sees(pattern) {
      await until(() => hasEnded || pattern.test(running.output.slice(seen)), () => `${pattern} in ${running.output}`);
      const match = pattern.exec(running.output.slice(seen)) ?? assert.fail(`No ${pattern} in ${running.output}`);
      seen += match.index + match[0].length;
      return match;
    },
    ended: new Promise((resolve) =>
      child.on("close", (status, signal) => {
        clearTimeout(guard);
        hasEnded = true;
        resolve({ status, signal, output: running.output, errors: running.errors, cwd });
      })
    ),
    finish(input = "") {
      child.stdin.end(input);
      return running.ended;
    },
  };
  child.stdin.on("error", () => {});
  child.stdout.on("data", (bytes) => running.output += bytes.toString("latin1"));
  child.stderr.on("data", (bytes) => running.errors += bytes.toString("latin1"));
  return running;
}

export function execute(command, options) {
  return start(command, options).finish();
}

/** As `execute`, for a program that must succeed. Returns its output. */
export async function outputOf(command, options) {
  const { status, output } = await execute(command, options);
  assert.equal(status, 0, output);
  return output;
}

/** `input` is a list of commands, or the bytes of a script. */
export function dbpmda(input, { flags = [], program = BINARY, files, fault, ...options } = {}) {
  const running = start([program, ...flags], {
    cwd: options.cwd ?? scratch(files),
    ...options,
    env: { FAULT: fault, ...options.env },
  });
  return running.finish(Array.isArray(input) ? input.map((line) => `${line}\n`).join("") : input);
}

/** The records of a --json run. Parsing fails if stdout holds anything else. */
export async function records(commands, options = {}) {
  const result = await dbpmda(commands, { ...options, flags: ["--json", ...options.flags ?? []], isSplit: true });
  const text = new TextDecoder("utf-8", { fatal: true }).decode(
    Uint8Array.from(result.output, (byte) => byte.charCodeAt(0)),
  );
  return Object.assign(text.split("\n").slice(0, -1).map((line) => JSON.parse(line)), result);
}

export function isRunning(pid) {
  try {
    return !/\) Z/.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

export function freePort(hostname = "127.0.0.1") {
  const listener = Deno.listen({ hostname, port: 0 });
  listener.close();
  return listener.addr.port;
}
