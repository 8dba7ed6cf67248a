// The commands of earlier runs: a text file with one on each line, oldest first.
import { encodingOf } from "../../codec/encoding.ts";
import { textToBytes } from "../../codec/text.ts";
import { folderOf, readPart, replaceFile, statOf } from "../../system/files.ts";
import { readTextFile } from "../../system/text_file.ts";

export const HISTORY_LINES = 5000;
const NEWLINE = 0x0a;

function historyPath(): string | undefined {
  const state = Deno.env.get("XDG_STATE_HOME");
  const home = Deno.env.get("HOME");
  if (state?.startsWith("/")) return `${state}/dbpmda/history`;
  // Under sudo, HOME may be someone else's, and must not gain a file that they cannot use.
  return home && statOf(home)?.uid === Deno.uid() ? `${home}/.local/state/dbpmda/history` : undefined;
}

/** History is a convenience: a folder that cannot be used is no reason to complain. */
function quietly<Answer>(action: (path: string) => Answer): Answer | undefined {
  try {
    const path = historyPath();
    return path ? action(path) : undefined;
  } catch {
    return undefined;
  }
}

function linesOf(path: string): string[] {
  return readTextFile(path).split("\n").filter((line: string): boolean => line.trim() !== "");
}

function rewrite(path: string, lines: string[]): void {
  const text = lines.map((line: string): string => `${line}\n`).join("");
  replaceFile(path, textToBytes(text));
}

/** Newest first. */
export function loadHistory(): string[] {
  const all = quietly(linesOf) ?? [];
  const kept = all.slice(-HISTORY_LINES);
  if (all.length > HISTORY_LINES * 2) quietly((path: string): void => rewrite(path, kept));
  return kept.reverse();
}

/** Appending lets two runs share the file. An editor may have saved it in UTF-16, or without its last newline. */
export function appendHistory(line: string): void {
  quietly((path: string): void => {
    Deno.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
    if (encodingOf(readPart(path, 0, 4)).name !== "utf-8") rewrite(path, linesOf(path));
    const [last = NEWLINE] = readPart(path, -1, 1);
    Deno.writeFileSync(path, textToBytes(`${last === NEWLINE ? "" : "\n"}${line}\n`), { append: true, mode: 0o600 });
  });
}
