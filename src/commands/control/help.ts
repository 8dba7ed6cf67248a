import type { Rule } from "../../findings/rule.ts";
import type { Arguments } from "../../language/arguments.ts";
import { didYouMean } from "../../language/spelling.ts";
import { fit, wrap } from "../../output/layout.ts";
import { RULE_FAMILIES, RULE_NAMES } from "../../rules/table.ts";
import type { Session } from "../../session/session.ts";
import { type Command, type CommandGroup, defineCommand } from "../command.ts";

const COLUMNS = 78;

export interface CommandTable {
  groups(): readonly CommandGroup[];
  /** By name. */
  commands(): readonly Command[];
  find(word: string): Command | undefined;
}

export function allUsage({ usage, addedUsage = [] }: Command): string[] {
  return [...usage, ...addedUsage];
}

/** The C tool's list comes first and whole; then what it lacks. */
function usageList(commands: readonly Command[]): string[] {
  const listed = commands.filter(({ name }): boolean => name !== "help" && name !== "!");
  const original = listed.flatMap(({ isAdded, usage }): string[] => isAdded ? [] : usage);
  const added = listed.flatMap(({ isAdded, usage, addedUsage }): string[] => isAdded ? usage : addedUsage ?? []);
  return ["help [ command ]", "", ...original, "", ...added, ""];
}

function summaryList(table: CommandTable): string[] {
  const width = Math.max(...table.commands().map(({ name }): number => name.length));
  const line = ({ name, help, summary = fit(help[0], 64) }: Command): string => `  ${name.padEnd(width)}  ${summary}`;
  return [
    ...table.groups().flatMap(({ title, commands }): string[] => [
      `${title}:`,
      ...Object.values(commands).map((command): string => line(command())),
      "",
    ]),
    "`help COMMAND` or `COMMAND --help` says more. `help rules` lists the rules.",
  ];
}

function commandDetails(command: Command): string[] {
  const paragraphs = [...command.help, ...command.aliases ? [`Also spelled: ${command.aliases.join(", ")}`] : []];
  return [
    "",
    ...allUsage(command),
    "",
    ...paragraphs.flatMap((text: string): string[] => [...wrap(text, COLUMNS), ""]),
    "Example:",
    ...command.examples.map((example: string): string => `    ${example}`),
    "",
  ];
}

function ruleList(): string[] {
  const families = Object.entries(RULE_FAMILIES).flatMap(([family, rules]): string[] => [
    `${family}:`,
    ...wrap(Object.keys(rules).join(", "), COLUMNS - 2).map((line: string): string => `  ${line}`),
  ]);
  return [...families, "", "`help RULE` explains one."];
}

function ruleDetails({ name, severity, requires, source, fix }: Rule): string[] {
  const paragraphs = [`Rule ${name} (${severity})`, `${requires}.`, `Fix: ${fix}`, `Source: ${source}`];
  return ["", ...paragraphs.flatMap((text: string): string[] => [...wrap(text, COLUMNS), ""])];
}

function findRule(word: string): Rule | undefined {
  return Object.values(RULE_FAMILIES).flatMap(Object.values<Rule>).find(({ name }) => name === word.toLowerCase());
}

/** A word may be both a command and a rule, as `exit` is. */
function readTopic(args: Arguments, table: CommandTable): string[] {
  if (args.keyword("rules")) return ruleList();
  const word = args.character("?!") ?? args.require("word");
  const command = table.find(word);
  const rule = findRule(word);
  if (!command && !rule) {
    args.fail(undefined, (): string[] => [
      ...didYouMean(word, [...table.commands().map(({ name }) => name), ...RULE_NAMES]),
      "`help` lists the commands, and `help rules` the rules. `info` explains a metric.",
    ]);
  }
  return [...command ? commandDetails(command) : [], ...rule ? ruleDetails(rule) : []];
}

function overview(table: CommandTable, { audience }: Session): string[] {
  return audience.isOutspoken ? summaryList(table) : usageList(table.commands());
}

export function helpCommand(table: CommandTable): Command {
  return defineCommand({
    name: "help",
    summary: "List the commands, or explain a command or a rule",
    aliases: ["?"],
    usage: ["help [ command ]"],
    addedUsage: ["help rule | rules"],
    standsAlone: true,
    help: [
      "Lists the commands, or explains one, as `--help` after its name does. A command without its operands shows " +
      "its usage, and # starts a comment.",
      "Given the rule that a finding names, it says what the rule requires and how to mend a breach.",
    ],
    examples: ["help fetch", "help desc-missing"],
    completion: ["<command>|<rule>|rules"],
    read: (args): string[] | undefined => args.atEnd() ? undefined : readTopic(args, table),
    run: (lines, session) => ({ text: (lines ?? overview(table, session)).join("\n") }),
    plain: ({ text }, { out }): void => out.line(text),
  });
}
