// The libraries that an agent needs from its own tree.
import { latin1 } from "../../codec/text.ts";
import { needsOf } from "../../system/elf.ts";
import { baseName, folderOf, readPart, statOf } from "../../system/files.ts";
import { foldersAround, rootOfTree, treeAt } from "./source_tree.ts";

/** A copy of these in a tree is a sysroot's or a stub, and never the one to run with. */
const TOOLCHAIN = /^(ld-|lib(c|m|dl|rt|util|pthread|resolv|gcc_s|stdc\+\+|c\+\+|[atl]san|ubsan)\.so)/;
const LOADER_CACHE = "/etc/ld.so.cache";
const USUAL_FOLDERS = ["/lib", "/lib64", "/usr/lib", "/usr/lib64"];

/** An ELF file's word size, byte order and processor. */
function machineOf(path: string): string {
  const header = readPart(path, 0, 20);
  return [...header.subarray(0, 6), ...header.subarray(18)].join();
}

function isIn(folders: readonly string[], name: string): boolean {
  return folders.some((folder: string): boolean => statOf(`${folder}/${name}`) !== undefined);
}

function isInstalled(name: string): boolean {
  const searched = [...Deno.env.get("LD_LIBRARY_PATH")?.split(":") ?? [], ...USUAL_FOLDERS];
  return isIn(searched, name) || latin1(readPart(LOADER_CACHE, 0, 1 << 20)).includes(`/${name}\0`);
}

function sharedDepth(first: string, second: string): number {
  const parts = second.split("/");
  return first.split("/").findIndex((part: string, index: number): boolean => part !== parts[index]);
}

function nearestIn(root: string, name: string, user: string): string | undefined {
  const machine = machineOf(user);
  const matches = treeAt(root).libraries.filter((path): boolean =>
    baseName(path) === name && machineOf(path) === machine
  );
  return matches.sort((a, b): number => sharedDepth(b, user) - sharedDepth(a, user))[0];
}

/** The tree's build wins over an installed one. Where no tree is marked, only a missing library is sought nearby. */
function findLibrary(name: string, user: string, folder: string): string | undefined {
  const root = rootOfTree(folder);
  const inTree = root === undefined ? undefined : nearestIn(root, name, user);
  if (inTree || isInstalled(name)) return inTree;
  for (const around of foldersAround(folder)) {
    const nearby = nearestIn(around, name, user);
    if (nearby) return nearby;
  }
}

/** Those that `files` need, directly or not, from the tree around `folder`. All paths are absolute. */
export function librariesFromTree(files: readonly string[], folder: string): string[] {
  const found: string[] = [];
  const sought = new Set<string>();
  const users = [...files];
  for (const user of users) {
    const needs = needsOf(user);
    const ownPath = needs?.folders.map((each): string => each.replace(/\$\{?ORIGIN\}?/, () => folderOf(user))) ?? [];
    for (const name of needs?.libraries ?? []) {
      if (sought.has(name) || TOOLCHAIN.test(name) || name.includes("/")) continue;
      sought.add(name);
      const byOwnPath = ownPath.find((each: string): boolean => isIn([each], name));
      const library = byOwnPath ? undefined : findLibrary(name, user, folder);
      if (library) found.push(library);
      if (library || byOwnPath) users.push(library ?? `${byOwnPath}/${name}`);
    }
  }
  return found;
}
