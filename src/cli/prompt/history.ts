// The commands of earlier runs: a text file with one on each line, oldest first.
import { folderOf, statOf } from "../../system/files.ts";
import { readTextFile } from "../../system/text_file.ts";

export const HISTORY_LINES = 5000;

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

/** Newest first. */
export function loadHistory(): string[] {
  return quietly((path: string): string[] => {
    const all = readTextFile(path).split("\n").filter(Boolean);
    const kept = all.slice(-HISTORY_LINES);
    if (all.length > HISTORY_LINES * 2) {
      Deno.writeTextFileSync(`${path}.${Deno.pid}`, `${kept.join("\n")}\n`, { mode: 0o600 });
      Deno.renameSync(`${path}.${Deno.pid}`, path);
    }
    return kept.reverse();
  }) ?? [];
}

/** Appending lets two runs share the file. */
export function appendHistory(line: string): void {
  quietly((path: string): void => {
    Deno.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
    Deno.writeTextFileSync(path, `${line}\n`, { append: true, mode: 0o600 });
  });
}
