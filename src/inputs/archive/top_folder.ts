// A tree that is laid out by path is often packed with a folder around it, such as host1/proc/stat.
import { plainPath } from "../../probe/inputs/paths.ts";
import { OWN_FOLDER } from "../manifest.ts";
import type { Member } from "./tar.ts";

/** The folders of a root in which nobody keeps a copy of a machine's files. */
const SYSTEM_FOLDERS = new Set("bin boot dev etc lib lib64 opt proc run sbin srv sys usr var".split(" "));
/** Those that mark a root even below a folder that a real root has too. */
const SURE_SIGNS = new Set(["proc", "sys", OWN_FOLDER]);
const USERS_FOLDERS = new Set(["home", "mnt", "root", "tmp"]);

function partsOf(name: string): string[] {
  return plainPath(name, "/").split("/").filter(Boolean);
}

function foldersOf({ name, kind }: Member): string[] {
  return partsOf(name).slice(0, kind === "folder" ? undefined : -1);
}

/** The folders that lie around the tree's root, from the outermost. */
function foldersAroundRoot(members: readonly Member[]): string[] {
  const paths = members.map(foldersOf);
  const around: string[] = [];
  const isSign = (name: string): boolean =>
    SURE_SIGNS.has(name) || (SYSTEM_FOLDERS.has(name) && !USERS_FOLDERS.has(around[0]));
  while (true) {
    const names = [...new Set(paths.flatMap((parts): string[] => parts.slice(around.length, around.length + 1)))];
    if (names.some(isSign)) return around;
    if (names.length !== 1) return [];
    around.push(names[0]);
  }
}

function leadsUp({ name, target, kind }: Member): boolean {
  return [name, kind === "hard-link" ? target! : ""].some((path: string): boolean => path.split("/").includes(".."));
}

/** The members by their paths from the tree's root, or nothing if no folder lies around that. */
export function withoutTopFolder(members: readonly Member[]): { top: string; members: Member[] } | undefined {
  const around = members.some(leadsUp) ? [] : foldersAroundRoot(members);
  if (around.length === 0) return undefined;
  const inner = (name: string): string => partsOf(name).slice(around.length).join("/");
  const moved = members.map((member: Member): Member => ({
    ...member,
    name: inner(member.name),
    target: member.kind === "hard-link" ? inner(member.target!) : member.target,
  }));
  return { top: around[0], members: moved.filter(({ name }): boolean => name !== "") };
}
