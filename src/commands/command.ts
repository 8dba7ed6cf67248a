import type { Arguments } from "./arguments.ts";
import type { Session } from "./session.ts";

/** The fields that a command adds to its JSON record. */
export type Result = Record<string, unknown>;

export interface Command {
  name: string;
  aliases?: string[];
  /** The C tool's own usage lines, where it has the command. */
  usage: string[];
  /** Forms that the C tool lacks. */
  addedUsage?: string[];
  isAdded?: boolean;
  /** A test that cannot be run must not pass in silence. */
  isTest?: boolean;
  /** Whether the name alone is a whole command. Otherwise it shows the usage. */
  standsAlone?: boolean;
  /** Paragraphs. */
  help: string[];
  examples: string[];
  /** What Tab offers: one pattern for each form, of keywords, `a|b` choices and `<kinds>`. `...` repeats the last. */
  completion?: string[];
  /** Reads the operands, calls `args.end()`, and acts. Text goes to `session.out` as it arises. */
  run(args: Arguments, session: Session): Result | void;
}

/** A command that could not do its job. The message is the whole line, with the C tool's prefix. */
export class CommandError extends Error {
  constructor(message: string, readonly stream: "stdout" | "stderr" = "stdout") {
    super(message);
  }
}

export class NoAgentError extends Error {
  constructor() {
    super("No PMDA currently opened");
  }
}
