// Says where a line stopped making sense.
import { textToBytes } from "../codec/text.ts";
import type { Command } from "../commands/command.ts";
import { allUsage } from "../commands/control/help.ts";
import type { ParseError } from "../language/arguments.ts";
import type { Origin } from "../session/reporter.ts";
import type { Session } from "../session/session.ts";
import type { Input } from "./inputs.ts";

export const SHOWN_CHARACTERS = 1000;

function caretLine(before: string, input: Input, { out }: Session): string {
  // The C tool counts bytes, and a terminal shows characters.
  const extraBytes = out.isTerminal ? 0 : textToBytes(before).length - before.length;
  return `${" ".repeat(input.prompt.length - 1)}${before.replace(/[^\t]/g, " ")}${
    " ".repeat(extraBytes)
  }^ at or near here`;
}

function headingFor({ kind, name, line }: Origin): string {
  if (kind === "rc") return `Error [${name}, line ${line}]`;
  return kind === "script" ? `${name}:${line}: Error` : "Error";
}

function hintsFor(error: ParseError, command: Command | undefined): string[] {
  const hints = error.hints?.() ?? [];
  if (hints.length > 0 || error.message !== "syntax error" || !command) return hints;
  return allUsage(command).map((form: string): string => `Usage: ${form}`);
}

export function reportParseError(
  error: ParseError,
  command: Command | undefined,
  line: string,
  input: Input,
  session: Session,
): void {
  const { out } = session;
  session.reporter.markFailed(error.message);
  if (out.isJson) return;
  if (!input.isVisible) out.line(" ".repeat(input.prompt.length) + line.slice(0, SHOWN_CHARACTERS));
  out.line(caretLine(line.slice(0, error.mark), input, session));
  out.errorLine(`${headingFor(input.origin)}: ${error.message}`, "red");
  const hints = session.audience.hasPerson ? hintsFor(error, command) : [];
  if (hints.length === 0) out.errorLine("Type 'help' for a list of commands.");
  for (const hint of hints) session.reporter.hint(hint);
}
