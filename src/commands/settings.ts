// Commands that change how later ones behave.
import { ErrorCode, NO_INDOM } from "../codec/constants.ts";
import { formatError } from "../codec/format.ts";
import { setAllInstances, setInstance } from "../connection/profile.ts";
import type { Arguments } from "./arguments.ts";
import type { Command, Result } from "./command.ts";
import { DEBUG_OPTIONS, debugOptionsFor } from "./debug_options.ts";
import { didYouMean } from "./hints.ts";
import { indomOperand, word32 } from "./operands.ts";
import type { Session } from "./session.ts";

function switchCommand(name: keyof Session["switches"], help: string): Command {
  return {
    name,
    usage: [`${name} on | off`],
    help: [help],
    examples: [`${name} on`],
    completion: ["on|off"],
    run(args, session): Result {
      const isOn = args.requireKeyword("on", "off") === "on";
      args.end();
      return { [name]: session.switches[name] = isOn };
    },
  };
}

function setDebug(session: Session, changed: readonly string[], isOn: boolean): void {
  const { supervisor } = session, before = supervisor.debugOptions;
  supervisor.debugOptions = DEBUG_OPTIONS.filter((option) => changed.includes(option) ? isOn : before.includes(option));
  session.connection?.transport.setDebug?.(supervisor.debugOptions);
}

/** As in the C tool, each option takes effect as it is read, whatever follows. */
function readDebugOption(args: Arguments, session: Session): void {
  const cleared = args.take("minus-word"), spelling = cleared ?? args.take("word") ?? args.require("number");
  const options = debugOptionsFor(cleared?.slice(1) ?? spelling) ??
    args.fail(`Bad debug flag (${spelling})`, () => didYouMean(spelling, DEBUG_OPTIONS));
  setDebug(session, options, !cleared);
}

export const SETTING_COMMANDS: Command[] = [
  switchCommand("getdesc", "Makes `fetch` ask for descriptors first, and so print each value as its own type."),
  switchCommand(
    "getiname",
    "Makes `fetch` show the names of instances. It needs descriptors, so it acts as `getdesc` too.",
  ),
  switchCommand("timer", "Shows how long each command that questions the agent takes."),
  {
    name: "timeout",
    isAdded: true,
    usage: ["timeout seconds | off"],
    help: [
      "Gives up on a request after this long. By default there is no limit, so that a debugger can hold the agent. " +
      "A reply that comes late is dropped.",
    ],
    examples: ["timeout 2.5"],
    completion: ["off"],
    run(args, session): Result {
      const seconds = args.keyword("off") ? 0 : args.seconds();
      args.end();
      session.supervisor.userTimeoutSeconds = seconds || Infinity;
      return { timeout: seconds || null };
    },
  },
  {
    name: "debug",
    usage: ["debug all | none", "debug [-]flag [ [-]flag ... ] (- prefix to clear)"],
    help: [
      "Sets or clears libpcp's debug options, by name or by old number, in a DSO. A daemon takes its own -D instead. " +
      "`pdu` also shows each PDU, field by field, for any agent.",
      `The options are ${DEBUG_OPTIONS.join(", ")}.`,
    ],
    examples: ["debug pdu", "debug libpmda, -pdu"],
    completion: ["all|none", "<debug> ..."],
    run(args, session): Result {
      if (args.keyword("none")) setDebug(session, DEBUG_OPTIONS, false);
      else do readDebugOption(args, session); while (args.comma() || !args.atEnd());
      args.end();
      return { debug: session.supervisor.debugOptions };
    },
  },
  {
    name: "profile",
    usage: ["profile indom# [ all | none ]", "profile indom# [ add | delete ] number"],
    help: [
      "Chooses the instances that fetches ask for. An instance domain that has not been mentioned starts with " +
      "none, so say `all` before a first `delete`. The instance domain -1 stands for all of them.",
    ],
    examples: ["profile 253.0 none", "profile 253.0 add 2"],
    completion: ["<indom> all|none", "<indom> add|delete <inst>"],
    run(args, session): void {
      const indom = indomOperand(args), change = args.requireKeyword("all", "none", "add", "delete");
      const inst = change === "add" || change === "delete" ? word32(args, "Instance") : undefined;
      args.end();
      if (inst === undefined) setAllInstances(session.profile, indom, change === "all");
      else if (indom === NO_INDOM) args.fail(formatError(ErrorCode.PROFILE_SPEC));
      else setInstance(session.profile, indom, inst, change === "add");
      session.isProfileSent = false;
    },
  },
];
