import type { Command, Result } from "./command.ts";
import { didYouMean } from "./hints.ts";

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

export function helpCommand(commands: readonly Command[], find: (word: string) => Command | undefined): Command {
  return {
    name: "help",
    aliases: ["?"],
    usage: ["help [ command ]"],
    standsAlone: true,
    help: [
      "Lists the commands, or explains one. A command without its operands shows its usage, and # starts a comment.",
    ],
    examples: ["help fetch"],
    completion: ["<command>"],
    run(args, session): Result {
      const word = args.atEnd() ? undefined : args.match(/\?/y)?.[0] ?? args.require("word");
      const command = word === undefined
        ? undefined
        : find(word) ?? args.fail(undefined, () => didYouMean(word, commands.map(({ name }) => name)));
      args.end();
      const text = (command ? details(command) : overview(commands)).join("\n");
      session.out.line(text);
      return { text };
    },
  };
}
