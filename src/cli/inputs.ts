// The places that commands come from.
import { CommandError } from "../session/errors.ts";
import type { Origin } from "../session/reporter.ts";
import type { Session } from "../session/session.ts";
import { closeDescriptor, openForReading, STDIN } from "../system/descriptors.ts";
import { errorText, readPart, statOf } from "../system/files.ts";
import { readableEncodingOf } from "../system/text_file.ts";
import { LineReader, LONGEST_MARK } from "./line_reader.ts";

export const PROMPT = "dbpmda> ";

export interface Input {
  readonly origin: Origin;
  /** The C tool indents its caret by the prompt, even where it shows none. */
  readonly prompt: string;
  readonly echoes: boolean;
  /** Whether the line stands above what is printed next. */
  readonly isVisible: boolean;
  /** Prompts, if it should, and returns nothing at the end. */
  next(): string | undefined;
  close(): void;
}

interface Manner {
  prompt: string;
  prompts: boolean;
  echoes: boolean;
}

function inputOf(
  origin: Omit<Origin, "line">,
  manner: Manner,
  session: Session,
  read: () => string | undefined,
): Input {
  return {
    ...manner,
    origin: { ...origin, line: 0 },
    isVisible: manner.echoes || origin.kind === "stdin",
    next(): string | undefined {
      // A script's end is not the end of input, and leaves no prompt behind.
      const promptsFirst = manner.prompts && origin.kind !== "script";
      if (promptsFirst) session.out.write(manner.prompt);
      this.origin.line++;
      const line = read();
      if (line !== undefined && manner.prompts && !promptsFirst) session.out.write(manner.prompt);
      return line;
    },
    close(): void {},
  };
}

function readerOf(fd: number, session: Session): () => string | undefined {
  const reader = new LineReader(fd, (): void => session.showNews());
  return (): string | undefined => reader.next();
}

function scriptManner({ options }: Session): Manner {
  return { prompt: PROMPT, prompts: options.interactive && options.echoInput, echoes: options.echoInput };
}

export function standardInput(session: Session): Input {
  const { interactive, echoInput } = session.options;
  const isTerminal = Deno.stdin.isTerminal();
  const manner = {
    prompt: PROMPT,
    prompts: interactive || isTerminal,
    echoes: echoInput && !(isTerminal && session.out.isTerminal),
  };
  const input = inputOf({ kind: "stdin", name: "stdin" }, manner, session, readerOf(STDIN, session));
  return {
    ...input,
    next(): string | undefined {
      const line = input.next();
      if (line === undefined && manner.prompts) session.out.line();
      return line;
    },
  };
}

export function commandInput(commands: string[], session: Session): Input {
  const lines = commands.flatMap((command: string): string[] => command.split(/\r?\n/));
  return inputOf({ kind: "script", name: "-c" }, scriptManner(session), session, () => lines.shift());
}

export function fileInput(origin: Omit<Origin, "line">, fd: number, manner: Manner, session: Session): Input {
  return { ...inputOf(origin, manner, session, readerOf(fd, session)), close: () => closeDescriptor(fd) };
}

export function scriptInput(path: string, session: Session): Input {
  try {
    const file = statOf(path);
    if (file?.isDirectory) throw new Error("Is a directory");
    // A job whose script cannot be read must not pass.
    if (file?.isFile && path !== "-") readableEncodingOf(readPart(path, 0, LONGEST_MARK));
    const fd = openForReading(path === "-" ? "/dev/stdin" : path);
    return fileInput({ kind: "script", name: path }, fd, scriptManner(session), session);
  } catch (error) {
    throw new CommandError(`Error: cannot read ${path}: ${errorText(error)}`, "stderr");
  }
}
