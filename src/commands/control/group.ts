import type { Command, CommandGroup } from "../command.ts";
import { QUIT_COMMAND, SOURCE_COMMAND, WAIT_COMMAND } from "./flow.ts";
import { type CommandTable, helpCommand } from "./help.ts";
import { SHELL_COMMAND } from "./shell.ts";

/** It is given the table that it stands in, for `help`. */
export function controlGroup(table: CommandTable): CommandGroup {
  let help: Command | undefined;
  return {
    title: "Running",
    commands: {
      "help ?": () => help ??= helpCommand(table),
      "source": () => SOURCE_COMMAND,
      "!": () => SHELL_COMMAND,
      "wait": () => WAIT_COMMAND,
      "quit exit q": () => QUIT_COMMAND,
    },
  };
}
