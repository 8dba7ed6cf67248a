import { didYouMean } from "../../language/spelling.ts";
import { type Command, type CommandGroup, defineCommand } from "../command.ts";

const COLUMNS = 78;

export function wrap(paragraph: string, columns: number = COLUMNS): string[] {
  return paragraph.match(new RegExp(`\\S.{0,${columns - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
}

export function allUsage({ usage, addedUsage = [] }: Command): string[] {
  return [...usage, ...addedUsage];
}

/** The C tool's list comes first and whole; then what it lacks. */
function overview(commands: readonly Command[]): string[] {
  const listed = commands.filter(({ name }): boolean => name !== "help");
  const original = listed.flatMap(({ isAdded, usage }): string[] => isAdded ? [] : usage);
  const added = listed.flatMap(({ isAdded, usage, addedUsage }): string[] => isAdded ? usage : addedUsage ?? []);
  return ["help [ command ]", "", ...original, "", ...added, ""];
}

function details(command: Command): string[] {
  const paragraphs = [...command.help, ...command.aliases ? [`Also spelled: ${command.aliases.join(", ")}`] : []];
  const examples = command.examples.map((example: string): string => `    ${example}`);
  return [
    "",
    ...allUsage(command),
    "",
    ...paragraphs.flatMap((text) => [...wrap(text), ""]),
    "Example:",
    ...examples,
    "",
  ];
}

export interface CommandTable {
  groups(): readonly CommandGroup[];
  /** By name. */
  commands(): readonly Command[];
  find(word: string): Command | undefined;
}

export function helpCommand({ commands, find }: CommandTable): Command {
  return defineCommand({
    name: "help",
    aliases: ["?"],
    usage: ["help [ command ]"],
    standsAlone: true,
    help: [
      "Lists the commands, or explains one. A command without its operands shows its usage, and # starts a comment.",
    ],
    examples: ["help fetch"],
    completion: ["<command>"],
    read(args): Command | undefined {
      if (args.atEnd()) return undefined;
      const word = args.match(/\?/y)?.[0] ?? args.require("word");
      return find(word) ?? args.fail(undefined, () => didYouMean(word, commands().map(({ name }) => name)));
    },
    run: (command) => ({ text: (command ? details(command) : overview(commands())).join("\n") }),
    plain: ({ text }, { out }): void => out.line(text),
  });
}
