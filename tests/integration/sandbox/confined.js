// Runs any command as a copy of an agent is run.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { outputOf, ROOT, scratch, start } from "../../support/run.js";

const FIXTURES = `${ROOT}/tests/fixtures/confined`;
export const IS_ROOT = Deno.uid() === 0;

/** As `scratch`, and open to every user. */
export function openFolder(files) {
  const folder = Deno.realPathSync(scratch(files));
  Deno.chmodSync(folder, 0o777);
  return folder;
}

const stage = openFolder();
cpSync(`${ROOT}/src`, `${stage}/src`, { recursive: true });
cpSync(`${FIXTURES}/driver.js`, `${stage}/driver.js`);
for (const part of ["libdbpmda.so", "libdbpmda-sandbox.so", "dbpmda-supervisor"]) {
  cpSync(`${ROOT}/build/${part}`, `${stage}/src/system/${part}`);
}

export async function compiled(name, ...flags) {
  const program = `${stage}/${name}${flags.join("")}`;
  await outputOf(["cc", "-o", program, `${FIXTURES}/${name}.c`, ...flags]);
  return program;
}

export const shell = (script) => ["sh", "-c", script];

/** `without` names what the kernel is to be taken to lack. The result's `temporary` is where the private files go. */
export function startConfined(
  commands,
  { cwd = openFolder(), temporary = openFolder(), without, env, ...request } = {},
) {
  const driver = [
    Deno.execPath(),
    "run",
    "--allow-all",
    "--no-lock",
    `--config=${ROOT}/deno.json`,
    `${stage}/driver.js`,
  ];
  const variables = {
    ...env,
    TMPDIR: temporary,
    DENO_DIR: `${stage}/cache`,
    DBPMDA_CONFINE_WITHOUT: without,
    LC_ALL: "C",
  };
  const running = start([...driver, JSON.stringify({ commands, ...request })], { cwd, env: variables, isSplit: true });
  return Object.assign(running, { temporary });
}

export const namesIn = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

export async function confined(commands, options) {
  const running = startConfined(commands, options);
  const { status, output, errors } = await running.finish();
  assert.equal(status, 0, errors);
  assert.deepEqual(namesIn(running.temporary), []);
  const [notes, ...endings] = errors.trimEnd().split("\n").map((line) => JSON.parse(line));
  return { output, notes, endings };
}

/** Every name below a folder, with all that could change about it. */
export function stateOf(folder) {
  return namesIn(folder).map((name) => {
    const path = `${folder}/${name}`;
    const { isDirectory, isFile, mode, uid, ino, nlink, mtime, ctime } = Deno.lstatSync(path);
    const content = isDirectory ? stateOf(path) : isFile ? Deno.readTextFileSync(path) : undefined;
    return { name, mode, uid, ino, nlink, mtime, ctime, content };
  });
}
