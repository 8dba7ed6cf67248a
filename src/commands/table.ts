// Every command. Dispatch, help, completion, the reference and the man page all come from here.
import { ATTRIBUTE_COMMAND } from "./attribute.ts";
import { BENCH_COMMAND } from "./bench.ts";
import { CHECK_COMMAND } from "./check.ts";
import type { Command } from "./command.ts";
import { CONTROL_COMMANDS } from "./control.ts";
import { EXPECT_COMMAND } from "./expect.ts";
import { FETCH_COMMAND } from "./fetch.ts";
import { helpCommand } from "./help.ts";
import { LABEL_COMMAND } from "./label.ts";
import { METADATA_COMMANDS } from "./metadata.ts";
import { MONITOR_COMMAND } from "./monitor.ts";
import { NAME_COMMANDS } from "./names.ts";
import { OPEN_COMMANDS } from "./open.ts";
import { SETTING_COMMANDS } from "./settings.ts";
import { STATUS_COMMAND } from "./status.ts";
import { STORE_COMMAND } from "./store.ts";
import { WATCH_COMMAND } from "./watch.ts";

const commands: Command[] = [
  ATTRIBUTE_COMMAND,
  BENCH_COMMAND,
  CHECK_COMMAND,
  ...CONTROL_COMMANDS,
  EXPECT_COMMAND,
  FETCH_COMMAND,
  LABEL_COMMAND,
  ...METADATA_COMMANDS,
  MONITOR_COMMAND,
  ...NAME_COMMANDS,
  ...OPEN_COMMANDS,
  ...SETTING_COMMANDS,
  STATUS_COMMAND,
  STORE_COMMAND,
  WATCH_COMMAND,
];
commands.push(helpCommand(commands, findCommand));

export const COMMANDS: readonly Command[] = commands.sort((a, b): number => a.name < b.name ? -1 : 1);

const BY_WORD = new Map(
  COMMANDS.flatMap((command) => [command.name, ...command.aliases ?? []].map((word) => [word, command])),
);

export function findCommand(word: string): Command | undefined {
  return BY_WORD.get(word) ?? BY_WORD.get(word.toLowerCase());
}
