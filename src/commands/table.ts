// Every command. Dispatch, help, completion, the reference and the man page all come from here.
import { AGENT_GROUP } from "./agents/group.ts";
import type { Command, CommandGroup } from "./command.ts";
import { controlGroup } from "./control/group.ts";
import { INPUT_GROUP } from "./inputs/group.ts";
import { MEASURING_GROUP } from "./measuring/group.ts";
import { REQUEST_GROUP } from "./requests/group.ts";
import { SETTING_GROUP } from "./settings/group.ts";
import { TESTING_GROUP } from "./testing/group.ts";

export const GROUPS: readonly CommandGroup[] = [
  AGENT_GROUP,
  REQUEST_GROUP,
  SETTING_GROUP,
  TESTING_GROUP,
  INPUT_GROUP,
  MEASURING_GROUP,
  controlGroup({ groups: () => GROUPS, commands: () => COMMANDS, find: findCommand }),
];

/** By name. */
export const COMMANDS: readonly Command[] = GROUPS.flatMap(({ commands }): Command[] => commands)
  .sort((a, b): number => a.name < b.name ? -1 : 1);

const BY_WORD = new Map(
  COMMANDS.flatMap((command) => [command.name, ...command.aliases ?? []].map((word) => [word, command])),
);

export function findCommand(word: string): Command | undefined {
  return BY_WORD.get(word) ?? BY_WORD.get(word.toLowerCase());
}
