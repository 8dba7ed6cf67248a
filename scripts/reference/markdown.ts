// The pages of docs/ that come from the tables of commands, flags and rules.
import { RULE_FAMILIES } from "../../src/rules/table.ts";
import { FLAGS, flagSpelling, SYNOPSIS } from "../../src/cli/flag_table.ts";
import type { Command } from "../../src/commands/command.ts";
import { allUsage } from "../../src/commands/control/help.ts";
import { allCommands } from "../../src/commands/table.ts";
import { wrap } from "../../src/output/layout.ts";

const COLUMNS = 120;
const MARKER = "<!-- Below this line, `npm run docs` writes the page from the tables in the source. -->";

function paragraph(text: string): string {
  return wrap(text, COLUMNS).join("\n");
}

function fenced(lines: string[]): string {
  return ["```text", ...lines, "```"].join("\n");
}

function table(heading: string[], rows: string[][]): string {
  return [heading, heading.map((): string => "---"), ...rows].map((cells: string[]): string =>
    `| ${cells.join(" | ")} |`
  ).join("\n");
}

function commandSection(command: Command): string[] {
  const aliases = command.aliases
    ? [`Also spelled ${command.aliases.map((alias) => `\`${alias}\``).join(" or ")}.`]
    : [];
  return [
    `### ${command.name}`,
    fenced(allUsage(command)),
    ...[...command.help, ...aliases].map(paragraph),
    "For example:",
    fenced(command.examples),
  ];
}

function commandReference(): string[] {
  const flags = FLAGS.map((flag): string[] => [`\`${flagSpelling(flag)}\``, flag.help]);
  return [
    "## Flags",
    fenced([SYNOPSIS]),
    table(["Flag", "Effect"], flags),
    "## Commands",
    ...allCommands().flatMap(commandSection),
  ];
}

function ruleReference(): string[] {
  const code = (text: string): string => text.replace(/__pm\w+|PM_\w+\*/g, "`$&`");
  return Object.entries(RULE_FAMILIES).flatMap(([family, rules]): string[] => [
    `### ${family}`,
    Object.values(rules).map(({ name, severity, requires, source, fix }): string =>
      `- ${
        wrap(code(`\`${name}\` (${severity}). ${requires}. _Source:_ ${source}. _Fix:_ ${fix}`), COLUMNS - 2).join(
          "\n  ",
        )
      }`
    ).join("\n"),
  ]);
}

export const GENERATED_PAGES: Readonly<Record<string, () => string[]>> = {
  "docs/commands.md": commandReference,
  "docs/check.md": ruleReference,
};

/** The page as it should be: its own beginning, and then what the tables say. */
export async function freshPage(path: string, current: string): Promise<string> {
  const page = [current.split(MARKER)[0] + MARKER, ...GENERATED_PAGES[path]()].join("\n\n");
  const options: Deno.CommandOptions = {
    args: ["fmt", "--line-width", String(COLUMNS), "--ext", "md", "-"],
    stdin: "piped",
    stdout: "piped",
  };
  const formatter = new Deno.Command(Deno.execPath(), options).spawn();
  await new Blob([page]).stream().pipeTo(formatter.stdin);
  return new TextDecoder().decode((await formatter.output()).stdout);
}
