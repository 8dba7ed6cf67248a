// dbpmda on a real pseudo-terminal.
import { BINARY, scratch, start, TOOLS } from "./run.js";

export const PROMPT = /dbpmda> (\x1b\[0m)?\x1b\[9G/;

export async function atTerminal({ flags = [], env = {}, cwd = scratch() } = {}) {
  const settings = { TERM: "xterm", NO_COLOR: undefined, DISPLAY: undefined, XDG_STATE_HOME: cwd, ...env };
  const terminal = start([`${TOOLS}/pty`, BINARY, ...flags], { cwd, env: settings });
  const pid = Number((await terminal.sees(/\[pid (\d+)\]/))[1]);
  await terminal.sees(PROMPT);
  return Object.assign(terminal, {
    pid,
    /** Types a line, and returns what appears up to the next prompt. */
    async enter(keys) {
      terminal.type(`${keys}\r`);
      return (await terminal.sees(new RegExp(`\\r\\n([^]*?)(\\x1b\\[\\w+)*${PROMPT.source}`)))[1].replaceAll("\r", "");
    },
    async quit() {
      terminal.type("\x15\x04");
      await terminal.sees(/\[exit \d, cooked\]/);
      return terminal.finish();
    },
  });
}
