// Files of derived metrics (pmLoadDerivedConfig(3)): lines of `name = expression`, and of `name(attribute) = text`.
import { statOf } from "../../system/files.ts";

export interface Definition {
  name: string;
  expression: string;
  line: number;
}

const CONTINUED = /\\\s*$/;
const DEFINITION = /^\s*([A-Za-z]\w*(?:\.[A-Za-z]\w*)*)\s*=(.*)$/s;
const QUOTED_ATTRIBUTE = /^\s*[A-Za-z][\w.]*\s*\([^=]*=\s*(["'])(.*)$/s;

function closes(text: string, quote: string): boolean {
  return text.replace(/\\./gs, "").includes(quote);
}

export function* definitionsIn(text: string): Generator<Definition> {
  const lines = text.split("\n");
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    let whole = "";
    while (CONTINUED.test(lines[index]) && index + 1 < lines.length) whole += lines[index++].replace(CONTINUED, "");
    whole += lines[index];
    const [, name, expression] = DEFINITION.exec(whole) ?? [];
    if (name) yield { name, expression, line };
    // A help text runs to its closing quote, and may hold what looks like a definition.
    const [, quote, start] = QUOTED_ATTRIBUTE.exec(whole) ?? [];
    for (let part = start; quote && part !== undefined && !closes(part, quote);) part = lines[++index];
  }
}

function namesAsStored(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map((entry: Deno.DirEntry): string => entry.name);
  } catch {
    return [];
  }
}

/** The files at or below a path, in the order in which the file system lists them, since that decides the PMIDs. */
export function* filesAt(path: string, seenFolders: Set<string> = new Set()): Generator<string> {
  const info = statOf(path);
  if (info?.isFile) yield path;
  if (!info?.isDirectory || seenFolders.has(`${info.dev} ${info.ino}`)) return;
  seenFolders.add(`${info.dev} ${info.ino}`);
  for (const name of namesAsStored(path)) yield* filesAt(`${path}/${name}`, seenFolders);
}
