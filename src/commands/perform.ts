// Takes a command from its operands to the view of its result.
import type { Arguments } from "../language/arguments.ts";
import type { Session } from "../session/session.ts";
import type { Command, Fields } from "./command.ts";

function show(command: Command, result: unknown, session: Session): Fields | undefined {
  const { out } = session;
  if (out.isJson) return command.json ? command.json(result, session) : result as Fields | undefined;
  if (out.isTerminal && command.terminal) command.terminal(result, session);
  else command.plain?.(result, session);
}

/** Returns the fields of the JSON record, if there is to be one. */
export function perform(command: Command, args: Arguments, session: Session): Fields | undefined {
  const operands = command.read?.(args, session);
  args.end();
  if (command.isRequest) session.agent.require();
  if (!command.isRequest || !session.settings.isOn("timer")) {
    return show(command, command.run(operands, session), session);
  }
  const started = performance.now();
  const fields = show(command, command.run(operands, session), session);
  const seconds = (performance.now() - started) / 1000;
  session.out.line(`Timer: ${seconds.toFixed(6)} seconds`);
  return { ...fields, seconds };
}
