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

/** Output as text, without its colours. */
export function withoutStyles(output) {
  const bytes = Uint8Array.from(output, (byte) => byte.charCodeAt(0));
  return new TextDecoder().decode(bytes).replace(/\x1b\[\d*m/g, "");
}

/** The lines that output leaves on a screen, if it moves only within a line. */
export function screenOf(output) {
  return withoutStyles(output).split(/\r*\n/).map((line) =>
    line.split(/\x1b\[1G\x1b\[0J|\r\x1b\[K/).at(-1).replace(/\x1b\[\d*\w/g, "")
  );
}
