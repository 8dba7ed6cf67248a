import type { Switch } from "../../session/settings.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";

function switchCommand(name: Switch, summary: string, help: string): Command {
  return defineCommand({
    name,
    summary,
    usage: [`${name} on | off`],
    help: [help],
    examples: [`${name} on`],
    completion: ["on|off"],
    read: (args): boolean => args.requireKeyword("on", "off") === "on",
    run(isOn, { settings }): Fields {
      settings.turn(name, isOn);
      return { [name]: isOn };
    },
  });
}

export const GETDESC_COMMAND: Command = switchCommand(
  "getdesc",
  "Have fetch print each value as its own type",
  "Makes `fetch` ask for descriptors first, and so print each value as its own type.",
);

export const GETINAME_COMMAND: Command = switchCommand(
  "getiname",
  "Have fetch name the instances",
  "Makes `fetch` show the names of instances. It needs descriptors, so it acts as `getdesc` too.",
);

export const TIMER_COMMAND: Command = switchCommand(
  "timer",
  "Time each request",
  "Shows how long each command that questions the agent takes.",
);
