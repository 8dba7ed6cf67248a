// quit, wait and source.
import { sleep } from "../../system/descriptors.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";

export const QUIT_COMMAND: Command = defineCommand({
  name: "quit",
  summary: "Close the agent and leave",
  aliases: ["exit", "q"],
  usage: ["quit"],
  standsAlone: true,
  help: ["Closes the agent and ends dbpmda, as the end of input does."],
  examples: ["quit"],
  run: (_, { flow }): void => flow.end(),
});

export const WAIT_COMMAND: Command = defineCommand({
  name: "wait",
  summary: "Do nothing for some seconds",
  usage: ["wait seconds"],
  help: ["Does nothing for a while. Ctrl-C ends the wait."],
  examples: ["wait 2"],
  read: (args): number => args.seconds(),
  run(seconds, session): void {
    session.out.flush();
    sleep(seconds * 1000, (): void => session.showNews());
  },
});

export const SOURCE_COMMAND: Command = defineCommand({
  name: "source",
  summary: "Run the commands in a file",
  isAdded: true,
  usage: ["source file"],
  help: ["Runs the commands in a file, and then goes on. Errors give the file and line."],
  examples: ["source setup.dbpmda"],
  completion: ["<path>"],
  read: (args): string => args.rawWord(),
  run(path, { flow }): Fields {
    flow.source(path);
    return { file: path };
  },
});
