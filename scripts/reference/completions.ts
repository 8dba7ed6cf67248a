// Completion of dbpmda's own flags, for each shell.
import { RULE_NAMES } from "../../src/rules/table.ts";
import { type Flag, FLAGS } from "../../src/cli/flag_table.ts";
import { DEBUG_OPTIONS } from "../../src/session/debug_options.ts";
import { allCommands } from "../../src/commands/table.ts";

/** By the name of a flag's value. */
const WORDS: Readonly<Record<string, string>> = {
  OPTIONS: DEBUG_OPTIONS.join(" "),
  RULES: RULE_NAMES.join(" "),
  COMMAND: allCommands().map(({ name }): string => name).join(" "),
};

function spellings({ letter, name }: Flag): string[] {
  return [...letter ? [`-${letter}`] : [], `--${name}`];
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

export function bashCompletion(): string {
  const action = (value: string): string =>
    value === "FILE"
      ? "return"
      : `COMPREPLY=($(compgen ${value === "USER" ? "-u" : `-W '${WORDS[value] ?? ""}'`} -- "$word")); return`;
  const cases = FLAGS.flatMap((flag: Flag): string[] =>
    flag.value ? [`    ${spellings(flag).join("|")}) ${action(flag.value)} ;;`] : []
  );
  return `_dbpmda() {
  local word=\${COMP_WORDS[COMP_CWORD]}
  COMPREPLY=()
  case \${COMP_WORDS[COMP_CWORD - 1]} in
${cases.join("\n")}
  esac
  [[ $word != -* ]] || COMPREPLY=($(compgen -W '${FLAGS.map(({ name }): string => `--${name}`).join(" ")}' -- "$word"))
}
complete -o default -F _dbpmda dbpmda
`;
}

export function zshCompletion(): string {
  const action = (value: string): string =>
    value === "FILE" ? "_files" : value === "USER" ? "_users" : `(${WORDS[value] ?? ""})`;
  const specs = FLAGS.flatMap((flag: Flag): string[] =>
    spellings(flag).map((spelling: string): string =>
      quoted(
        `*${spelling}[${flag.help.replaceAll(":", "\\:")}]${flag.value ? `:${flag.value}:${action(flag.value)}` : ""}`,
      )
    )
  );
  return `#compdef dbpmda\n_arguments -s \\\n${
    [...specs, "'1:script:_files'"].map((spec) => `  ${spec}`).join(" \\\n")
  }\n`;
}

export function fishCompletion(): string {
  const action = (value: string): string =>
    value === "FILE" ? " -r" : ` -x -a ${quoted(value === "USER" ? "(__fish_complete_users)" : WORDS[value] ?? "")}`;
  return FLAGS.map(({ letter, name, value, help }: Flag): string =>
    `complete -c dbpmda${letter ? ` -s ${quoted(letter)}` : ""} -l ${name}${value ? action(value) : ""} -d ${
      quoted(help)
    }\n`
  ).join("");
}
