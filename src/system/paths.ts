// Absolute paths, as text.
import { folderOf } from "./files.ts";

/** Or the path as it is, if there is no such file. */
export function realPathOf(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return path;
  }
}

export function isAtOrBelow(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder === "/" ? folder : `${folder}/`);
}

/** The folder itself first, and the root last. */
export function foldersUpFrom(folder: string): string[] {
  return folder === "/" ? [folder] : [folder, ...foldersUpFrom(folderOf(folder))];
}

/** The deepest folder that all of these are at or below. */
export function commonFolder(folders: readonly string[]): string {
  return foldersUpFrom(folders[0]).find((above): boolean => folders.every((each) => isAtOrBelow(each, above)))!;
}

/** Empty for the folder itself. */
export function relativePath(folder: string, path: string): string {
  const common = commonFolder([folder, path]);
  const partsBelow = (each: string): string[] => each.slice(common.length).split("/").filter(Boolean);
  return [...partsBelow(folder).fill(".."), ...partsBelow(path)].join("/");
}
