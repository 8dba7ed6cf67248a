// The command line. This is the one file that knows which library parses it.
import type { CommanderError } from "commander";
import { tableLines } from "../output/charts.ts";
import { unknownRuleProblem } from "../rules/table.ts";
import { DEBUG_OPTIONS, debugOptionsFor } from "../session/debug_options.ts";
import type { Options } from "../session/options.ts";
import { type Flag, FLAGS, flagSpelling, SYNOPSIS } from "./flag_table.ts";

const REPEATABLE = ["debug", "command", "skip"];
const DEFAULTS = {
  echoInput: false,
  norc: false,
  interactive: false,
  valgrind: false,
  inProcess: false,
  keepGoing: false,
  json: false,
  version: false,
  command: [],
};

/** An empty message asks for the usage alone. */
export class UsageError extends Error {}

export function usageText(): string {
  const rows = FLAGS.map((flag: Flag): string[] => [`  ${flag.letter ? "" : "    "}${flagSpelling(flag)}`, flag.help]);
  return [`Usage: ${SYNOPSIS}`, "", "Options:", ...tableLines(rows, "ll"), "", "At the prompt, try: open demo"].join(
    "\n",
  );
}

/** getopt_long takes any unique beginning of a name. The C tool's names come first, so that its users' still work. */
function expandAbbreviation(word: string): string {
  const [, start, rest] = /^--([a-z-]+)(=.*)?$/s.exec(word) ?? [];
  if (!start || FLAGS.some(({ name }): boolean => name === start)) return word;
  const all = FLAGS.filter(({ name }): boolean => name.startsWith(start));
  const original = all.filter(({ isAdded }): boolean => !isAdded);
  const matches = original.length > 0 ? original : all;
  return matches.length === 1 ? `--${matches[0].name}${rest ?? ""}` : word;
}

function inGetoptWords({ code, message }: CommanderError): string {
  const flag = /'(-[^', ]*)/.exec(message)?.[1] ?? "";
  if (code === "commander.unknownOption") {
    return flag[1] === "-" ? `unrecognized option '${flag}'` : `invalid option -- '${flag[1]}'`;
  }
  if (code !== "commander.optionMissingArgument") return message.replace(/^error: /, "");
  return flag[1] === "-" ? `option '${flag}' requires an argument` : `option requires an argument -- '${flag[1]}'`;
}

// deno-lint-ignore no-explicit-any
type Given = Record<string, any>;

async function parse(words: string[]): Promise<{ given: Given; operands: string[] }> {
  if (words.length === 0) return { given: {}, operands: [] };
  const { Command: Parser, Option } = await import("commander");
  const parser = new Parser().helpOption(false).exitOverride().allowExcessArguments().showSuggestionAfterError(false)
    .configureOutput({ outputError(): void {} });
  for (const { letter, name, value } of FLAGS) {
    const option = new Option(`${letter ? `-${letter}, ` : ""}--${name}${value ? " <value>" : ""}`);
    if (REPEATABLE.includes(name)) {
      option.argParser((next: string, earlier: string[] = []): string[] => [...earlier, next]);
    }
    parser.addOption(option);
  }
  try {
    parser.parse(words, { from: "user" });
  } catch (error) {
    throw new UsageError(inGetoptWords(error as CommanderError));
  }
  return { given: parser.opts(), operands: parser.args };
}

function debugOptions(lists: string[]): string[] {
  const chosen = lists.flatMap((list: string): string[] =>
    list.split(",").flatMap((spelling: string): readonly string[] => {
      const options = debugOptionsFor(spelling);
      if (!options) throw new UsageError(`unrecognized debug flag specification (${list})`);
      return options;
    })
  );
  return DEBUG_OPTIONS.filter((option: string): boolean => chosen.includes(option));
}

function positive(text: string | undefined, pattern: RegExp, flag: string): number | undefined {
  if (text === undefined) return undefined;
  if (pattern.test(text) && Number(text) > 0) return Number(text);
  throw new UsageError(`${flag} requires a positive numeric argument`);
}

export async function parseFlags(words: string[]): Promise<Options & { version: boolean }> {
  const { given, operands } = await parse(words.map(expandAbbreviation));
  const skip = (given.skip ?? []).flatMap((list: string): string[] => list.split(","));
  if (given.help) throw new UsageError();
  if (operands.length > 1) throw new UsageError(`only one script may be given, and "${operands[1]}" is a second`);
  const problem = skip.length > 0 && unknownRuleProblem(skip);
  if (problem) throw new UsageError(problem);
  const isGiven = ({ name }: Flag): boolean =>
    Object.keys(given).some((key: string): boolean => key.toLowerCase() === name.replaceAll("-", ""));
  return {
    ...DEFAULTS,
    ...given,
    strict: Boolean(given.strict || given.keepGoing),
    debug: debugOptions(given.debug ?? []),
    credsTimeout: positive(given.credsTimeout, /^\s*\+?\d+$/, "-q") ?? 3,
    timeout: positive(given.timeout, /^[\d.]+$/, "--timeout") ?? Infinity,
    skip,
    script: operands[0],
    usesAdditions: operands.length > 0 || FLAGS.some((flag: Flag): boolean => flag.isAdded === true && isGiven(flag)),
  };
}
