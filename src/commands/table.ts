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
  controlGroup({ groups: () => GROUPS, commands: allCommands, find: findCommand }),
];

const ENTRIES = GROUPS.flatMap(({ commands }) => Object.entries(commands));
const BY_WORD = new Map(ENTRIES.flatMap(([words, command]) => words.split(" ").map((word) => [word, command])));

/** By name. */
export function allCommands(): Command[] {
  return ENTRIES.map(([, command]): Command => command()).sort((a, b): number => a.name < b.name ? -1 : 1);
}

export function findCommand(word: string): Command | undefined {
  return (BY_WORD.get(word) ?? BY_WORD.get(word.toLowerCase()))?.();
}
