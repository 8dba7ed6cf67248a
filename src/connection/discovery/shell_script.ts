// What can be told of a shell script's variables without running it.

const HERE_DOCUMENT = /^([^#\n]*?)<<-?[ \t]*\\?(["']?)([\w-]+)\2(.*)\n(?:.*\n)*?\t*\3$/gm;
const SUBSTITUTION = /`(?:\\[^]|[^`\\])*`|\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}]*\}/.source;
const QUOTED = `'[^']*'|"(?:${SUBSTITUTION}|\\\\[^]|[^"\\\\\`])*?"`;
const TOKEN = new RegExp(`#.*|&&|\\|\\||[;&|()\\n]|(?:${QUOTED}|${SUBSTITUTION}|\\\\[^]|[^\\s;&|()"'\`\\\\])+`, "g");
const PIECE = new RegExp(`${SUBSTITUTION}|\\$[\\w@*#?$]\\w*|\\\\[^]|[^]`, "g");
const SEPARATOR = /^(&&|\|\||[;&|()\n])$/;
const ASSIGNMENT = /^([A-Za-z_]\w*)=([^]*)$/;
const OPENERS = ["if", "case", "for", "while", "until", "{"];
const CLOSERS = ["fi", "esac", "done", "}"];
const PREFIXES = ["then", "else", "elif", "do", "!", "export", "readonly"];

export interface ShellCommand {
  /** As they are spelt, with their quotes. */
  words: string[];
  /** Whether it stands in a branch, a loop or a function. */
  isConditional: boolean;
}

export interface ShellValue {
  /** What it is if no branch is taken. Nothing if only running the script would tell. */
  text: string | undefined;
  /** Whether a branch or an answer may make it something else. */
  mayDiffer: boolean;
}

export type ShellVariables = Map<string, ShellValue>;

export function* commandsIn(script: string): Generator<ShellCommand> {
  const tokens = script.replace(HERE_DOCUMENT, "$1$4").replaceAll("\\\n", "").match(TOKEN) ?? [];
  let depth = 0;
  let isGuarded = false;
  let words: string[] = [];
  for (const token of [...tokens, "\n"]) {
    if (token.startsWith("#")) continue;
    if (SEPARATOR.test(token)) {
      if (words.length > 0) yield { words, isConditional: depth > 0 || isGuarded };
      isGuarded = token === "&&" || token === "||" || (isGuarded && words.length === 0);
      words = [];
    } else if (words.length > 0) words.push(token);
    else if (OPENERS.includes(token)) depth++;
    else if (CLOSERS.includes(token)) depth = Math.max(0, depth - 1);
    else if (!PREFIXES.includes(token)) words.push(token);
  }
}

/** `kept` names the variables that stay in the text, as `${NAME}`, unless the script sets them. */
function expand(word: string, variables: ShellVariables, kept: RegExp): ShellValue {
  let text = "";
  let mayDiffer = false;
  let quote = "";
  for (const piece of word.match(PIECE) ?? []) {
    const name = /^\$\{?([A-Za-z_]\w*)\}?$/.exec(piece)?.[1];
    if (piece === quote) quote = "";
    else if (quote === "'") text += piece;
    else if (quote === "" && (piece === '"' || piece === "'")) quote = piece;
    else if (piece.startsWith("\\")) text += piece.slice(1);
    else if (name !== undefined && kept.test(name) && !variables.has(name)) text += `\${${name}}`;
    else if (name !== undefined) {
      const value = variables.get(name) ?? { text: "", mayDiffer: true };
      const leavesOptionBare = value.text === "" && /(^|\s)-\w\s*$/.test(text);
      if (value.text === undefined || (leavesOptionBare && value.mayDiffer)) {
        return { text: undefined, mayDiffer: true };
      }
      text += value.text;
      mayDiffer ||= value.mayDiffer;
    } else if (/^(`|\$)./s.test(piece)) return { text: undefined, mayDiffer: true };
    else text += piece;
  }
  return { text, mayDiffer };
}

/** Notes in `variables` what the command does to them. */
export function applyCommand({ words, isConditional }: ShellCommand, variables: ShellVariables, kept: RegExp): void {
  const doubt = (name: string): void => {
    variables.set(name, { text: variables.has(name) ? variables.get(name)!.text : "", mayDiffer: true });
  };
  if (words[0] === "read") return words.slice(1).forEach(doubt);
  if (!words.every((word: string): boolean => ASSIGNMENT.test(word))) return;
  for (const word of words) {
    const [, name, spelled] = ASSIGNMENT.exec(word)!;
    if (isConditional) doubt(name);
    else variables.set(name, expand(spelled, variables, kept));
  }
}
