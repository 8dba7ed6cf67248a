// Makes the README's picture: types at dbpmda on a pseudo-terminal, and draws what it shows.
import { cpSync } from "node:fs";
import { pcpEnvironment } from "../pcp.ts";
import { ROOT, run } from "../run.ts";
import { terminalSvg } from "./svg.ts";

const COMMANDS = ["open agent ./kettle", "info", "info kettle.heating", "check", "fetch kettle.last_boil"];
/** Those of tests/fixtures/pty.c. */
const COLUMNS = 100;
const EMPTY_PROMPT = /dbpmda> \x1b\[0m\x1b\[9G$/;

/** All that is shown, from the first prompt to the end of the last command. */
async function typeCommands(cwd: string, env: Record<string, string>): Promise<string> {
  const terminal = new Deno.Command(`${env.TEST_TOOLS}/pty`, {
    args: [`${ROOT}/dist/dbpmda`, "--norc"],
    cwd,
    env: { ...env, TERM: "xterm", NO_COLOR: "", PWD: cwd, XDG_STATE_HOME: cwd },
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const keyboard = terminal.stdin.getWriter();
  const left = [...COMMANDS];
  let output = "";
  for await (const text of terminal.stdout.pipeThrough(new TextDecoderStream())) {
    output += text;
    if (!EMPTY_PROMPT.test(output)) continue;
    if (left.length > 0) await keyboard.write(new TextEncoder().encode(`${left.shift()}\r`));
    else {
      await keyboard.close();
      await terminal.status;
      return output.slice(output.indexOf("\n") + 1, output.lastIndexOf("\r\n"));
    }
  }
  throw new Error(`dbpmda ended early:\n${output}`);
}

const [target = `${ROOT}/docs/terminal.svg`] = Deno.args;
const env = Deno.env.has("TEST_TOOLS") ? Deno.env.toObject() : pcpEnvironment();
const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "dbpmda-picture-" }));
try {
  const cwd = `${folder}/kettle`;
  cpSync(`${ROOT}/examples/kettle`, cwd, { recursive: true });
  run("cc", ["-g", "-shared", "-fPIC", "-o", "pmda_kettle.so", "kettle.c", "-lpcp_pmda", "-lpcp"], { cwd, env });
  const output = await typeCommands(folder, env);
  // A private copy of PCP is shown where an installed one would be.
  Deno.writeTextFileSync(target, terminalSvg(env.PCP_DIR ? output.replaceAll(env.PCP_DIR, "") : output, COLUMNS));
} finally {
  Deno.removeSync(folder, { recursive: true });
}
