import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { Child, describeEnding, type Ending } from "../../system/child.ts";
import { SLICE_MS, STDIN, STDOUT } from "../../system/descriptors.ts";
import { Signal, Signalled, throwIfSignalled } from "../../system/signals.ts";
import { type Command, defineCommand } from "../command.ts";

/** The terminal sends these signals to the command too, so we leave them to it. */
function ignoreKeyboardSignals(): void {
  try {
    throwIfSignalled();
  } catch (error) {
    if (!(error instanceof Signalled && (error.signal === Signal.INT || error.signal === Signal.QUIT))) throw error;
  }
}

function runInShell(text: string): Ending {
  const shell = Deno.env.get("SHELL") || "/bin/sh";
  const child = new Child([shell, "-c", text], { stdin: STDIN, stdout: STDOUT, isInOurJob: true });
  try {
    while (true) {
      const ending = child.ending(SLICE_MS);
      ignoreKeyboardSignals();
      if (ending) return ending;
    }
  } finally {
    child.stop(0);
  }
}

function shell(text: string, { out, reporter }: Session): void {
  if (reporter.origin.kind !== "stdin" || !Deno.stdin.isTerminal()) {
    throw new CommandError("Error: ! runs a shell command only when it is typed at a terminal", "stderr");
  }
  out.flush();
  const ending = runInShell(text);
  if ("status" in ending && ending.status === 0) return;
  throw new CommandError(`Error: the command ${describeEnding(ending)}`, "stderr");
}

export const SHELL_COMMAND: Command = defineCommand({
  name: "!",
  summary: "Run a shell command, such as !make",
  isAdded: true,
  usage: ["!command"],
  help: [
    "Gives the rest of the line to `$SHELL`, and waits for it. It works only when typed at a terminal: never from a " +
    "script, `-c`, .dbpmdarc or a pipe. After `!make`, `reopen` loads the new build.",
  ],
  examples: ["!make"],
  read: (args): string => args.takeRest(),
  run: shell,
});
