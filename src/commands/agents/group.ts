import type { CommandGroup } from "../command.ts";
import { CLOSE_COMMAND, OPEN_COMMAND, REOPEN_COMMAND } from "./open.ts";
import { RECORD_COMMAND } from "./record.ts";
import { STATUS_COMMAND } from "./status.ts";
import { WATCH_COMMAND } from "./watch.ts";
import { WHERE_COMMAND } from "./where.ts";

export const AGENT_GROUP: CommandGroup = {
  title: "Opening and watching an agent",
  commands: {
    open: () => OPEN_COMMAND,
    reopen: () => REOPEN_COMMAND,
    close: () => CLOSE_COMMAND,
    status: () => STATUS_COMMAND,
    where: () => WHERE_COMMAND,
    watch: () => WATCH_COMMAND,
    record: () => RECORD_COMMAND,
  },
};
