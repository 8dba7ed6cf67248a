import type { CommandGroup } from "../command.ts";
import { QUIT_COMMAND, SOURCE_COMMAND, WAIT_COMMAND } from "./flow.ts";
import { type CommandTable, helpCommand } from "./help.ts";
import { SHELL_COMMAND } from "./shell.ts";

/** It is given the table that it stands in, for `help`. */
export function controlGroup(table: CommandTable): CommandGroup {
  return {
    title: "Running",
    commands: [helpCommand(table), SOURCE_COMMAND, SHELL_COMMAND, WAIT_COMMAND, QUIT_COMMAND],
  };
}
