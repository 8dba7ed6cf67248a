// Paths by their spelling alone, as native/probe/inputs/place.c has them.
import { folderOf } from "../../system/files.ts";

/** Absolute, and without ".", ".." or doubled slashes. */
export function plainPath(path: string, from: string = Deno.cwd()): string {
  const parts: string[] = [];
  for (const part of (path.startsWith("/") ? path : `${from}/${path}`).split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return `/${parts.join("/")}`;
}

/** From the nearest up, without the root. */
export function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let folder = folderOf(path); folder !== "/"; folder = folderOf(folder)) folders.push(folder);
  return folders;
}
