// What else has been built in the tree that an agent lies in.
import { baseName, folderOf, statOf } from "../../system/files.ts";

const VERSION_CONTROL = [".git", ".hg", ".svn"];
const BUILD_FILES = ["GNUmakefile", "Makefile", "makefile", "configure", "CMakeLists.txt", "meson.build"];
/** How far above an agent a tree without either is taken to reach. */
const UNMARKED_LEVELS = 3;
const SKIPPED = /^(\.(?!libs$).*|node_modules|site-packages|__pycache__)$/;
const MAX_ENTRIES = 200_000;
/** Long enough to serve all the agents of a tree, and short enough for `reopen` to see a new build. */
const KEPT_MS = 3000;

export interface SourceTree {
  libraries: string[];
  /** For PYTHONPATH and PERL5LIB. */
  pythonFolders: string[];
  perlFolders: string[];
  /** PCP's own tree has these. */
  pcpConf?: string;
  stdpmid?: string;
}

let last: { root: string; tree: SourceTree; readAt: number } | undefined;

/** Nearest first. They end below a home, and below a folder in which another user could have put a library. */
function trustedFoldersFrom(start: string): string[] {
  const trusted = [0, Deno.uid(), statOf(start)?.uid];
  const folders: string[] = [];
  for (let folder = start; folder !== "/"; folder = folderOf(folder)) {
    const info = statOf(folder);
    if (!info || !trusted.includes(info.uid) || (info.mode! & 0o002) !== 0) break;
    if (folder === Deno.env.get("HOME") || /^\/(home|usr|var|opt|srv|mnt|media|root)$|^\/home\/[^/]+$/.test(folder)) {
      break;
    }
    folders.push(folder);
  }
  return folders;
}

function hasAny(folder: string, names: string[]): boolean {
  return names.some((name: string): boolean => statOf(`${folder}/${name}`) !== undefined);
}

/** The top of the checkout, or else of the folders with build files, that `folder` is in. */
export function rootOfTree(folder: string): string | undefined {
  const folders = trustedFoldersFrom(folder);
  const checkout = folders.find((each: string): boolean => hasAny(each, VERSION_CONTROL));
  if (checkout) return checkout;
  let top: number | undefined;
  for (const [level, each] of folders.entries()) {
    // One level between two may be bare, as "agents" in project/agents/foo.
    if (level <= (top ?? 0) + 2 && hasAny(each, BUILD_FILES)) top = level;
  }
  return top === undefined ? undefined : folders[top];
}

/** Nearest first: where to look for a library that is nowhere else. */
export function foldersAround(folder: string): string[] {
  const folders = trustedFoldersFrom(folder);
  const checkout = folders.findIndex((each: string): boolean => hasAny(each, VERSION_CONTROL));
  return folders.slice(0, checkout < 0 ? UNMARKED_LEVELS + 1 : checkout + 1);
}

/** Breadth first. It follows no link to a folder, and leaves out hidden folders and installed packages. */
export function* entriesBelow(root: string): Generator<[path: string, entry: Deno.DirEntry]> {
  const folders = [root];
  for (const folder of folders) {
    let entries: Deno.DirEntry[];
    try {
      entries = [...Deno.readDirSync(folder)].sort((a, b): number => a.name < b.name ? -1 : 1);
    } catch {
      continue;
    }
    for (const entry of entries) {
      if (SKIPPED.test(entry.name)) continue;
      const path = `${folder.replace(/\/$/, "")}/${entry.name}`;
      if (entry.isDirectory) folders.push(path);
      yield [path, entry];
    }
  }
}

function readTree(root: string): SourceTree {
  const tree: SourceTree = { libraries: [], pythonFolders: [], perlFolders: [] };
  let count = 0;
  for (const [path, { name, isDirectory }] of entriesBelow(root)) {
    if (++count > MAX_ENTRIES) break;
    if (isDirectory) {
      if (/\/build\/lib(\.[a-z]+-[^/]*)$/.test(path)) tree.pythonFolders.push(path);
      if (/\/blib\/(lib|arch)$/.test(path)) tree.perlFolders.push(path);
    } else if (/\.so(\.\d+)*$/.test(name)) tree.libraries.push(path);
    else if (name === "pcp.conf" && baseName(folderOf(path)) === "include") tree.pcpConf ??= path;
    else if (name === "stdpmid") tree.stdpmid ??= path;
  }
  return tree;
}

/** It looks at the first 200,000 files. */
export function treeAt(root: string): SourceTree {
  if (last?.root !== root || performance.now() - last.readAt > KEPT_MS) {
    last = { root, tree: readTree(root), readAt: performance.now() };
  }
  return last.tree;
}
