import { CommandError } from "../../session/errors.ts";
import { statOf } from "../../system/files.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";

export const WATCH_COMMAND: Command = defineCommand({
  name: "watch",
  summary: "Follow a log file",
  usage: ["watch logfilename"],
  help: [
    "Follows a file, such as the agent's log, until dbpmda ends: in an xterm where there is a display, and " +
    "otherwise on stderr, between commands and while we wait.",
  ],
  examples: ["watch simple.log"],
  completion: ["<path>"],
  read: (args): string => args.fileName().path,
  run(path, { reporter, watchers }): Fields {
    const info = statOf(path);
    if (info && !info.isFile) throw new CommandError(`Error: cannot watch ${path}: it is not a regular file`, "stderr");
    if (!info) reporter.warn(`${path} does not exist yet`);
    watchers.add(path);
    return { file: path };
  },
});
