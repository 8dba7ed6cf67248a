// quit, wait and source.
import { sleep } from "../system/descriptors.ts";
import type { Command, Result } from "./command.ts";

export const CONTROL_COMMANDS: Command[] = [{
  name: "quit",
  aliases: ["exit", "q"],
  usage: ["quit"],
  standsAlone: true,
  help: ["Closes the agent and ends dbpmda, as the end of input does."],
  examples: ["quit"],
  run(args, session): void {
    args.end();
    session.isEnding = true;
  },
}, {
  name: "wait",
  usage: ["wait seconds"],
  help: ["Does nothing for a while. Ctrl-C ends the wait."],
  examples: ["wait 2"],
  run(args, session): void {
    const seconds = args.seconds();
    args.end();
    session.out.flush();
    sleep(seconds * 1000, (): void => session.showWatched());
  },
}, {
  name: "source",
  isAdded: true,
  usage: ["source file"],
  help: ["Runs the commands in a file, and then goes on. Errors give the file and line."],
  examples: ["source setup.dbpmda"],
  completion: ["<path>"],
  run(args, session): Result {
    const path = args.rawWord();
    args.end();
    session.source(path);
    return { file: path };
  },
}];
