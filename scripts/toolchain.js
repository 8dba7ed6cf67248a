// Installs the pinned toolchain if it is missing or out of date, then runs its Deno with the arguments given.
// This is the one script that must run before anything is installed, under either Node or Deno.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** @type {(folder: string) => any} */
const manifestIn = (folder) =>
  existsSync(join(folder, "package.json")) ? JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) : {};

/** @type {(program: string, args: string[], env: object) => void} */
function runOrExit(program, args, env) {
  const { status, error } = spawnSync(program, args, { cwd: root, env, stdio: "inherit" });
  if (error) console.error(`Cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function install() {
  const pinned = Object.entries(manifestIn(root).devDependencies);
  if (pinned.every(([name, version]) => manifestIn(join(root, "node_modules", name)).version === version)) return;
  if (process.versions.deno) return runOrExit(process.execPath, ["install"], process.env);
  // The options undo what an outer `npm pack --dry-run` or `npm install --global` passes down.
  const options = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--no-global", "--no-dry-run"];
  runOrExit("npm", ["ci", ...options], process.env);
}

/** @type {() => string} */
export function pinnedDeno() {
  const { resolve } = createRequire(realpathSync(join(root, "node_modules/deno/package.json")));
  const platform = `${process.platform}-${process.arch}${process.platform === "linux" ? "-glibc" : ""}`;
  return join(dirname(resolve(`@deno/${platform}/package.json`)), "deno");
}

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  install();
  const env = { ...process.env, PATH: dirname(pinnedDeno()) + delimiter + process.env.PATH, DENO_NO_UPDATE_CHECK: "1" };
  if (process.argv.length > 2) runOrExit(pinnedDeno(), process.argv.slice(2), env);
}
