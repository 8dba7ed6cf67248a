import type { Arguments } from "../../language/arguments.ts";
import { didYouMean } from "../../language/spelling.ts";
import { DEBUG_OPTIONS, debugOptionsFor } from "../../session/debug_options.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";

function setDebug({ agent, settings }: Session, changed: readonly string[], isOn: boolean): void {
  settings.setDebug(changed, isOn);
  agent.connection?.transport.setDebug?.(settings.debugOptions);
}

/** As in the C tool, each option takes effect as it is read, whatever follows. */
function readDebugOption(args: Arguments, session: Session): void {
  const cleared = args.take("minus-word");
  const spelling = cleared ?? args.take("word") ?? args.require("number");
  const options = debugOptionsFor(cleared?.slice(1) ?? spelling) ??
    args.fail(`Bad debug flag (${spelling})`, () => didYouMean(spelling, DEBUG_OPTIONS));
  setDebug(session, options, !cleared);
}

export const DEBUG_COMMAND: Command = defineCommand({
  name: "debug",
  summary: "Set debug options, such as pdu",
  usage: ["debug all | none", "debug [-]flag [ [-]flag ... ] (- prefix to clear)"],
  help: [
    "Sets or clears libpcp's debug options, by name or by old number, in a DSO. A daemon takes its own -D instead. " +
    "`pdu` also shows each PDU, field by field, for any agent.",
    `The options are ${DEBUG_OPTIONS.join(", ")}.`,
  ],
  examples: ["debug pdu", "debug libpmda, -pdu"],
  completion: ["all|none", "<debug> ..."],
  read(args, session): void {
    if (args.keyword("none")) setDebug(session, DEBUG_OPTIONS, false);
    else do readDebugOption(args, session); while (args.comma() || !args.atEnd());
  },
  run: (_, { settings }): Fields => ({ debug: settings.debugOptions }),
});
