// Runs one line, and says how it went.
import type { Command, Fields } from "../commands/command.ts";
import { allUsage } from "../commands/control/help.ts";
import { perform } from "../commands/perform.ts";
import { showBlamedLog } from "../commands/shared/log.ts";
import { allCommands, findCommand } from "../commands/table.ts";
import { Arguments, ParseError } from "../language/arguments.ts";
import { describeCharacter, lookalikeIn } from "../language/characters.ts";
import { didYouMean } from "../language/spelling.ts";
import { toJson } from "../output/json.ts";
import type { Session } from "../session/session.ts";
import type { Input } from "./inputs.ts";
import { reportParseError, SHOWN_CHARACTERS } from "./parse_errors.ts";

/** After a command and at most one word, so that `open pipe PROGRAM --help` stays the program's. */
const HELP_OPTION = /([A-Za-z][\w.]*\s+)?--help\s*(#.*)?$/y;
/** What other tools call `info`. */
const WORDS_FOR_INFO = ["ls", "list", "show", "metrics", "pminfo"];

function hintsForCommand(word: string): string[] {
  if (WORDS_FOR_INFO.includes(word)) return ["Did you mean info?"];
  return didYouMean(
    word,
    allCommands().map(({ name }): string => name).filter((name: string): boolean => name !== "!"),
  );
}

function readCommand(args: Arguments, { audience }: Session): Command {
  // To the C tool, ! is an illegal character.
  const word = args.character(audience.isOutspoken ? "?!" : "?") ?? args.take("word") ?? "";
  return findCommand(word) ?? args.fail("Unrecognized command", () => hintsForCommand(word));
}

function asksForHelp(command: Command, args: Arguments): boolean {
  return args.line.includes("--help") && command.name !== "!" && args.match(HELP_OPTION) !== undefined;
}

function showUsage(command: Command, session: Session): void {
  session.out.line((session.audience.isOutspoken ? allUsage(command) : command.usage).join("\n"));
  session.reporter.markFailed(`${command.name} needs operands: ${allUsage(command).join("; ")}`);
}

/** A file's name may hold any character, so the scanner lets it by, and the error then looks wrong. */
function warnOfLookalike(line: string, { audience, reporter }: Session): void {
  const code = audience.isOutspoken ? lookalikeIn(line.slice(0, SHOWN_CHARACTERS)) : undefined;
  if (code !== undefined) reporter.warn(`The line holds the character ${describeCharacter(code)}`);
}

function showAftermath(session: Session): void {
  const { agent: { connection }, audience, out, reporter } = session;
  if (audience.hasPerson) connection?.checkPulse();
  const hasDied = reporter.isNews(connection?.death);
  // A post-mortem has the end of the log.
  if (hasDied) reporter.reportDeath(connection!.death, connection!.isDso);
  else showBlamedLog(session);
  if (reporter.hasGivenUp && !connection?.death && connection?.transport.isBusy?.()) {
    reporter.hint("The agent still owes its reply. `where` shows what it is doing, and `reopen` starts it afresh.");
  }
  reporter.showHints();
  out.clearStatus();
}

/** A test that could not run, and under --strict any command that failed, is a case in the report. */
function countFailure(command: string, line: string, error: string, { options, tests }: Session): void {
  const isTest = findCommand(command)?.isTest;
  if (tests.hasCurrentFailed || !(isTest || options.strict)) return;
  tests.addLine(line, error);
  if (isTest && !options.strict) tests.fail(error);
}

function printRecord(command: string, line: string, result: Fields | undefined, { out, reporter }: Session): void {
  const { log, origin, outcome } = reporter;
  const ok = outcome.error === undefined;
  const logged = log.isEmpty ? {} : { log: log.take() };
  const where = ok ? {} : { file: origin.name, line: origin.line };
  out.raw(`${toJson({ command, ok, input: line.trim(), ...result, ...outcome, ...logged, ...where })}\n`);
}

/** Completes the current command. With `isLocated`, its error has said where in its script it stands. */
export function conclude(
  command: string,
  line: string,
  result: Fields | undefined,
  isLocated: boolean,
  session: Session,
): void {
  const { out, options, reporter: { origin, outcome: { error } } } = session;
  if (error !== undefined) countFailure(command, line, error, session);
  showAftermath(session);
  if (out.isJson) return printRecord(command, line, result, session);
  const needsPlace = origin.kind === "script" ? !isLocated : options.strict;
  if (error !== undefined && needsPlace) {
    const shown = line.trim().slice(0, SHOWN_CHARACTERS);
    out.errorLine(`${origin.name}:${origin.line}: failed${shown && `: ${shown}`}`, "red");
  }
}

export function interpret(line: string, input: Input, session: Session): void {
  let args = new Arguments(line, input.echoes ? (text: string): void => session.out.write(text) : undefined);
  if (args.atEnd()) return args.echoRest();
  let command: Command | undefined;
  let result: Fields | undefined;
  let isLocated = false;
  try {
    command = readCommand(args, session);
    if (asksForHelp(command, args)) {
      args.echoRest();
      args = new Arguments(command.name);
      command = findCommand("help")!;
    }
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
  if (session.reporter.hasFailed && !isLocated) warnOfLookalike(line, session);
  conclude(command?.name ?? line.trim().split(/\s/)[0], line, result, isLocated, session);
}
