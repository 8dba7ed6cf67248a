import { type Command, defineCommand, type Fields } from "../command.ts";

export const TIMEOUT_COMMAND: Command = defineCommand({
  name: "timeout",
  summary: "Give up on a request after some seconds",
  isAdded: true,
  usage: ["timeout seconds | off"],
  help: [
    "Gives up on a request after this long. By default there is no limit, so that a debugger can hold the agent. " +
    "A reply that comes late is dropped.",
  ],
  examples: ["timeout 2.5"],
  completion: ["off"],
  read: (args): number => args.keyword("off") ? 0 : args.seconds(),
  run(seconds, { settings }): Fields {
    settings.limitRequests(seconds || Infinity);
    return { timeout: seconds || null };
  },
});
