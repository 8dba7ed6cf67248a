// Every flag. The parser, the usage message, the man page and the shell completions all come from here.

export interface Flag {
  letter?: string;
  name: string;
  /** What its value is called, if it takes one. */
  value?: string;
  help: string;
  /** Whether the C tool lacks it. */
  isAdded?: boolean;
}

export const SYNOPSIS = "dbpmda [options] [SCRIPT]";

export const FLAGS: readonly Flag[] = [
  { letter: "D", name: "debug", value: "OPTIONS", help: "set debug options, separated by commas" },
  { letter: "e", name: "echo-input", help: "echo each command" },
  { letter: "f", name: "norc", help: "skip .dbpmdarc" },
  { letter: "i", name: "interactive", help: "prompt, even without a terminal; on one, stay after SCRIPT or -c" },
  { letter: "n", name: "namespace", value: "FILE", help: "use this namespace in place of the default" },
  { letter: "q", name: "creds-timeout", value: "SECONDS", help: "how long a daemon has for its handshake (default 3)" },
  { letter: "U", name: "username", value: "USER", help: "run as this user, with its groups" },
  { letter: "v", name: "valgrind", help: "keep DSOs in this process, and the last one loaded at exit" },
  {
    letter: "c",
    name: "command",
    value: "COMMAND",
    help: "run this command, before any SCRIPT; may be repeated",
    isAdded: true,
  },
  { name: "strict", help: "stop at the first command that fails", isAdded: true },
  { name: "keep-going", help: "fail as --strict does, but run every command", isAdded: true },
  { name: "json", help: "print one JSON object for each command", isAdded: true },
  {
    name: "junit",
    value: "FILE",
    help: "write the results of expect, check, fuzz and audit as JUnit XML",
    isAdded: true,
  },
  { name: "sarif", value: "FILE", help: "write the findings of check, fuzz and audit as SARIF", isAdded: true },
  {
    name: "skip",
    value: "RULES",
    help: "leave these rules out of check, fuzz and audit, separated by commas",
    isAdded: true,
  },
  { name: "timeout", value: "SECONDS", help: "give up on a request after this long (default: never)", isAdded: true },
  { name: "in-process", help: "keep DSOs in this process", isAdded: true },
  { name: "version", help: "show the version", isAdded: true },
  { letter: "?", name: "help", help: "show the usage" },
];

export const EXIT_STATUS = { OK: 0, USAGE: 1, FAILED_COMMAND: 2, FAILED_TEST: 3 } as const;
/** By status. */
export const EXIT_MEANINGS: readonly string[] = [
  "The input was read to its end or to quit, and no test failed.",
  "A flag was wrong, or a file that one names could not be used.",
  "A command failed under --strict or --keep-going, or the output could not be written.",
  "An expect failed, or check, fuzz or audit found an error or could not run.",
];

export function flagSpelling({ letter, name, value }: Flag): string {
  return `${letter ? `-${letter}, ` : ""}--${name}${value ? ` ${value}` : ""}`;
}
