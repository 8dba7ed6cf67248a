import type { ThreadStack } from "../../diagnosis/live_stack.ts";
import { causeOfEnd, stackLines } from "../../diagnosis/post_mortem.ts";
import type { Stack } from "../../diagnosis/stack.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import type { Transport } from "../../transports/transport.ts";
import { type Command, defineCommand } from "../command.ts";

interface Whereabouts extends Stack {
  pid: number | undefined;
  /** Completes "the agent ...". */
  state: string;
  otherThreads: ThreadStack[];
}

function refuse(reason: string): never {
  throw new CommandError(`Error: there is no stack to show. ${reason}`, "stderr");
}

function stateOf(transport: Transport): string {
  if (transport.isBusy?.()) return "owes a reply";
  return transport.info.version === undefined ? "has not shaken hands" : "owes no reply";
}

function locate({ agent }: Session): Whereabouts {
  const connection = agent.require();
  const { transport } = connection;
  connection.checkPulse();
  if (connection.death) {
    const { evidence } = connection.death;
    const { backtrace, frames, notes } = evidence;
    if (backtrace.length === 0) refuse(`The agent ${causeOfEnd(evidence)}.`);
    return { pid: transport.pid, state: causeOfEnd(evidence), backtrace, frames, notes, otherThreads: [] };
  }
  const stack = connection.where() ?? refuse("The agent has no process of its own, or none that can be found.");
  if (stack.backtrace.length === 0) refuse(stack.notes.join(" "));
  return { pid: transport.pid, state: stateOf(transport), ...stack };
}

function print(whereabouts: Whereabouts, { out }: Session, showsSource: boolean): void {
  const { pid, state, otherThreads } = whereabouts;
  out.line(stackLines(`The agent${pid ? ` (pid ${pid})` : ""} ${state}`, whereabouts, showsSource).join("\n"));
  // The threads of a pool all wait in one place.
  for (const alike of Map.groupBy(otherThreads, ({ backtrace }): string => backtrace.join("\n")).values()) {
    const heading = `${alike.length > 1 ? "Threads" : "Thread"} ${alike.map(({ id }) => id).join(", ")}`;
    out.line(stackLines(heading, { ...alike[0], notes: [] }, false).join("\n"));
  }
}

export const WHERE_COMMAND: Command = defineCommand({
  name: "where",
  summary: "Show the stack of a stuck agent, and leave it running",
  usage: ["where"],
  isAdded: true,
  standsAlone: true,
  help: [
    "Shows where the agent is, and leaves it running: the C frames of each thread, or Python's or Perl's own. Use it " +
    "after a timeout or Ctrl-C. Once the agent has ended, it shows where that happened.",
  ],
  examples: ["where"],
  run: (_, session): Whereabouts => locate(session),
  plain: (whereabouts, session): void => print(whereabouts, session, false),
  terminal: (whereabouts, session): void => print(whereabouts, session, true),
});
