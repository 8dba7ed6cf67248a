import type { Arguments } from "../language/arguments.ts";
import type { Session } from "../session/session.ts";

/** What a command adds to its JSON record. */
export type Fields = Record<string, unknown>;

/** A line goes through `read`, `run` and one of the three views. */
export interface Command<Operands = unknown, Result = unknown> {
  name: string;
  aliases?: string[];
  /** The C tool's own usage lines, where it has the command. */
  usage: string[];
  /** Forms that the C tool lacks. */
  addedUsage?: string[];
  isAdded?: boolean;
  /** A test that cannot be run must not pass in silence. */
  isTest?: boolean;
  /** It needs an open agent, and `timer on` times it. */
  isRequest?: boolean;
  /** Whether the name alone is a whole command. Otherwise it shows the usage. */
  standsAlone?: boolean;
  /** Its line in the list that `help` shows: at most 64 characters, starting with a verb, and no full stop. */
  summary?: string;
  /** Paragraphs. */
  help: string[];
  examples: string[];
  /** What Tab offers: one pattern for each form, of keywords, `a|b` choices and `<kinds>`. `...` repeats the last. */
  completion?: string[];
  /** Anything left on the line afterwards is a syntax error. */
  read?(args: Arguments, session: Session): Operands;
  /** Prints nothing, but for what the C tool says before it has an answer: that goes to `session.out.narrate`. */
  run(operands: Operands, session: Session): Result;
  plain?(result: Result, session: Session): void;
  /** Left out, a terminal gets `plain`. */
  terminal?(result: Result, session: Session): void;
  /** Left out, the result is the fields. */
  json?(result: Result, session: Session): Fields;
}

/** Checks that a command's parts fit together, and then forgets their types. */
export function defineCommand<Operands = void, Result = void>(command: Command<Operands, Result>): Command {
  return command;
}

/** Commands that belong together in `help`. */
export interface CommandGroup {
  title: string;
  /** By name and aliases, with spaces between. Each is behind a function, so a run loads only those that it uses. */
  commands: Record<string, () => Command>;
}
