// Runs one line, and says how it went.
import { textToBytes } from "../codec/text.ts";
import type { Command, Fields } from "../commands/command.ts";
import { allUsage } from "../commands/control/help.ts";
import { perform } from "../commands/perform.ts";
import { COMMANDS, findCommand } from "../commands/table.ts";
import { Arguments, ParseError } from "../language/arguments.ts";
import { didYouMean } from "../language/spelling.ts";
import { toJson } from "../output/json.ts";
import type { Session } from "../session/session.ts";
import type { Input } from "./inputs.ts";

const SHOWN_CHARACTERS = 1000;

function readCommand(args: Arguments): Command {
  const word = args.line.includes("?") && args.match(/\?/y) ? "?" : args.take("word") ?? "";
  return findCommand(word) ??
    args.fail("Unrecognized command", () => didYouMean(word, COMMANDS.map(({ name }) => name)));
}

function showUsage(command: Command, session: Session): void {
  session.out.line((session.audience.isOutspoken ? allUsage(command) : command.usage).join("\n"));
  session.reporter.markFailed(`${command.name} needs operands: ${allUsage(command).join("; ")}`);
}

function reportParseError(
  error: ParseError,
  command: Command | undefined,
  line: string,
  input: Input,
  session: Session,
): void {
  const { out } = session;
  const { kind, name, line: number } = input.origin;
  session.reporter.markFailed(error.message);
  if (out.isJson) return;
  // The C tool counts bytes, and a terminal shows characters.
  const before = line.slice(0, error.mark);
  const width = out.isTerminal ? 0 : textToBytes(before).length - before.length;
  if (!input.isVisible) out.line(" ".repeat(input.prompt.length) + line.slice(0, SHOWN_CHARACTERS));
  out.line(
    `${" ".repeat(input.prompt.length - 1)}${before.replace(/[^\t]/g, " ")}${" ".repeat(width)}^ at or near here`,
  );
  const heading = kind === "rc"
    ? `Error [${name}, line ${number}]`
    : kind === "script"
    ? `${name}:${number}: Error`
    : "Error";
  out.errorLine(`${heading}: ${error.message}`, "red");
  const usage = error.message === "syntax error" && command ? allUsage(command).map((form) => `Usage: ${form}`) : [];
  const hints = Deno.stdin.isTerminal() ? [...error.hints?.() ?? [], ...usage] : [];
  out.errorLine(hints.join("\n") || "Type 'help' for a list of commands.");
}

/** Completes the current command: its post-mortem, its place if it failed, and its record. */
export function conclude(
  command: string,
  line: string,
  result: Fields | undefined,
  isLocated: boolean,
  session: Session,
): void {
  const { out, options, agent: { connection }, reporter: { origin, outcome } } = session;
  const { error } = outcome;
  if (session.audience.hasPerson) connection?.checkPulse();
  if (connection?.death) session.reporter.reportDeath(connection.death, connection.isDso);
  out.clearStatus();
  const place = error !== undefined && (origin.kind === "script" || options.strict)
    ? `${origin.name}:${origin.line}`
    : undefined;
  if (place && !out.isJson && !(isLocated && origin.kind === "script")) {
    out.errorLine(`${place}: failed: ${line.trim().slice(0, SHOWN_CHARACTERS)}`, "red");
  }
  const isTest = error !== undefined && findCommand(command)?.isTest;
  if (error !== undefined && !session.tests.hasCurrentFailed && (isTest || options.strict)) {
    session.tests.addLine(line, error);
    if (isTest && !options.strict) session.tests.fail(error);
  }
  if (!out.isJson) return;
  const where = error === undefined ? {} : { file: origin.name, line: origin.line };
  out.raw(`${toJson({ command, ok: error === undefined, input: line.trim(), ...result, ...outcome, ...where })}\n`);
}

export function interpret(line: string, input: Input, session: Session): void {
  const args = new Arguments(line, input.echoes ? (text: string): void => session.out.write(text) : undefined);
  if (args.atEnd()) return args.echoRest();
  let command: Command | undefined;
  let result: Fields | undefined;
  let isLocated = false;
  try {
    command = readCommand(args);
    if (command.standsAlone || !args.atEnd()) result = perform(command, args, session);
    else {
      args.end();
      showUsage(command, session);
    }
  } catch (error) {
    args.echoRest();
    isLocated = error instanceof ParseError;
    if (error instanceof ParseError) reportParseError(error, command, line, input, session);
    else session.reporter.fail(error);
  }
  conclude(command?.name ?? line.trim().split(/\s/)[0], line, result, isLocated, session);
}
