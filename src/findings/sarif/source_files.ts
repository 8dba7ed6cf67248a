// The text files of an agent and of its tree.
import { bytesToText } from "../../codec/text.ts";
import { entriesBelow } from "../../connection/discovery/source_tree.ts";
import { baseName, readPart, statOf } from "../../system/files.ts";

const MAX_BYTES = 1 << 24;
const MAX_ENTRIES = 200_000;

export function filesBelow(folder: string): string[] {
  const entries = entriesBelow(folder).take(MAX_ENTRIES).filter(([, { isDirectory }]): boolean => !isDirectory);
  return [...entries].map(([path]): string => path);
}

/** Each file is read once, and each tree listed once. */
export class SourceFiles {
  readonly #lines = new Map<string, string[]>();
  readonly #trees = new Map<string, Map<string, string[]>>();

  /** None for a file that is not text. */
  linesOf(path: string): string[] {
    if (!this.#lines.has(path)) {
      const bytes = readPart(path, 0, Math.min(statOf(path)?.size ?? 0, MAX_BYTES));
      this.#lines.set(path, bytes.length === 0 || bytes.includes(0) ? [] : bytesToText(bytes).split("\n"));
    }
    return this.#lines.get(path)!;
  }

  /** Those with this name at or below the folder, nearest first. */
  named(name: string, folder: string): string[] {
    if (!this.#trees.has(folder)) this.#trees.set(folder, Map.groupBy(filesBelow(folder), baseName));
    return this.#trees.get(folder)!.get(name) ?? [];
  }
}
