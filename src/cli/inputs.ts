// The places that commands come from.
import { CommandError } from "../commands/command.ts";
import type { Origin, Session } from "../commands/session.ts";
import { closeDescriptor, openForReading, STDIN } from "../system/descriptors.ts";
import { errorText, statOf } from "../system/files.ts";
import { LineReader } from "./line_reader.ts";

export const PROMPT = "dbpmda> ";
const RC_FILE = ".dbpmdarc";
const WORLD_WRITABLE = 0o002;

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
  const reader = new LineReader(fd, (): void => {
    session.showWatched();
    session.out.flush();
  });
  return (): string | undefined => reader.next();
}

function scriptManner({ options }: Session): Manner {
  return { prompt: PROMPT, prompts: options.interactive && options.echoInput, echoes: options.echoInput };
}

export function standardInput(session: Session): Input {
  const { interactive, echoInput } = session.options, isTerminal = Deno.stdin.isTerminal();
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

function fileInput(kind: Origin["kind"], path: string, manner: Manner, session: Session): Input {
  const fd = openForReading(path);
  return { ...inputOf({ kind, name: path }, manner, session, readerOf(fd, session)), close: () => closeDescriptor(fd) };
}

export function scriptInput(path: string, session: Session): Input {
  try {
    if (statOf(path)?.isDirectory) throw new Error("Is a directory");
    return fileInput("script", path === "-" ? "/dev/stdin" : path, scriptManner(session), session);
  } catch (error) {
    throw new CommandError(`Error: cannot read ${path}: ${errorText(error)}`, "stderr");
  }
}

/** Its commands start programs, so it must not be something that another user could have planted. */
function reasonToDistrust(info: Deno.FileInfo, trustedUsers: (number | null)[]): string | undefined {
  if (!info.isFile) return "it is not a regular file";
  if (info.mode! & WORLD_WRITABLE) return "it is world-writable";
  const stranger = [info.uid, Deno.lstatSync(RC_FILE).uid].find((owner): boolean => !trustedUsers.includes(owner));
  return stranger === undefined ? undefined : `it is owned by another user (uid ${stranger})`;
}

export function rcInput(session: Session, invokingUser: number | null): Input | undefined {
  const info = statOf(RC_FILE), sudoUser = invokingUser === 0 ? Number(Deno.env.get("SUDO_UID") ?? 0) : 0;
  if (!info) return undefined;
  let input: Input | undefined, problem = reasonToDistrust(info, [0, invokingUser, sudoUser, Deno.uid()]);
  try {
    if (!problem) input = fileInput("rc", RC_FILE, { prompt: `${RC_FILE}> `, prompts: true, echoes: true }, session);
  } catch (error) {
    problem = errorText(error);
  }
  if (problem) session.out.errorLine(`Warning: skipping ${RC_FILE}: ${problem}`, "yellow");
  return input && {
    ...input,
    next(): string | undefined {
      const line = input.next();
      // The C tool leaves its last prompt in front of whatever comes next.
      if (line === undefined && session.isOutspoken) session.out.line();
      return line;
    },
  };
}
