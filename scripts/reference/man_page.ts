import { EXIT_MEANINGS, FLAGS, flagSpelling, SYNOPSIS } from "../../src/cli/flag_table.ts";
import type { Command } from "../../src/commands/command.ts";
import { allUsage } from "../../src/commands/control/help.ts";
import { allCommands } from "../../src/commands/table.ts";

function roff(text: string): string {
  return `\\&${
    text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("'", "\\(aq").replace(/`(.+?)`/g, "\\fB$1\\fR")
  }`;
}

function entry(term: string, text: string): string[] {
  return [".TP", roff(`\`${term}\``), roff(text)];
}

function verbatim(lines: string[]): string[] {
  return [".PP", ".nf", ".RS 4", ...lines.map(roff), ".RE", ".fi"];
}

function commandSection(command: Command): string[] {
  const paragraphs = [...command.help, "For example:"].flatMap((text: string): string[] => [".PP", roff(text)]);
  return [`.SS ${command.name}`, ...verbatim(allUsage(command)), ...paragraphs, ...verbatim(command.examples)];
}

export function manPage(): string {
  return [
    '.TH DBPMDA 1 "" dbpmda',
    ".SH NAME",
    "dbpmda \\- debugger for Performance Co-Pilot agents",
    ".SH SYNOPSIS",
    roff(SYNOPSIS),
    ".SH DESCRIPTION",
    roff("`dbpmda` stands in for pmcd, so that you can question one agent (PMDA) by hand or from a script."),
    roff("It reads commands from ./.dbpmdarc, and then from `-c` and SCRIPT, or else from standard input."),
    ".SH OPTIONS",
    ...FLAGS.flatMap((flag): string[] => entry(flagSpelling(flag), flag.help)),
    ".SH COMMANDS",
    ...allCommands().flatMap(commandSection),
    ".SH EXIT STATUS",
    ...EXIT_MEANINGS.flatMap((meaning: string, status: number): string[] => entry(String(status), meaning)),
    ".SH FILES",
    ...entry("./.dbpmdarc", "Commands to run first. Skipped if it is world-writable or another user's."),
    ...entry("$XDG_STATE_HOME/dbpmda/history", "The commands typed at the prompt."),
    ...entry("$XDG_CACHE_HOME/dbpmda", "What the executable unpacks. It is safe to delete."),
    ".SH SEE ALSO",
    roff("pmcd(1), PMDA(3), PMNS(5), pcp.conf(5)"),
    "",
  ].join("\n");
}
