import { plural } from "../../output/escape.ts";
import { CommandError } from "../../session/errors.ts";
import { type Command, defineCommand } from "../command.ts";

export const RECORD_COMMAND: Command = defineCommand({
  name: "record",
  summary: "Record the exchanges with agents in a file",
  isAdded: true,
  usage: ["record file | off"],
  help: [
    "Records every exchange with the agents opened from now on, for `open replay`. The file must not exist yet. " +
    "`record off` ends the recording.",
  ],
  examples: ["record bug.rec"],
  completion: ["off|<path>"],
  read: (args): string | undefined => args.keyword("off") ? undefined : args.rawWord(),
  run(path, { agent, recording, reporter }): { file: string; exchanges?: number } {
    if (path === undefined) {
      const summary = recording.stop();
      if (!summary) throw new CommandError("Error: nothing is being recorded", "stderr");
      return summary;
    }
    recording.start(path);
    if (agent.connection) reporter.warn("The agent that is open is not recorded; `reopen` would be");
    return { file: path };
  },
  plain({ file, exchanges }, { out }): void {
    if (exchanges !== undefined) out.line(`Recorded ${plural(exchanges, "exchange")} in ${file}`);
  },
});
