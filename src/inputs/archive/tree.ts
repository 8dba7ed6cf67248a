// From the members of an archive to what the agent is told. Names are only ever keys, and never reach the disk.
import { textToBytes } from "../../codec/text.ts";
import { quote } from "../../output/escape.ts";
import { folderOf, statOf } from "../../system/files.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { type Answer, AnswerKind, Aspect } from "../../probe/inputs/feed_table.ts";
import { listingBytes } from "../../probe/inputs/listing.ts";
import { answersOfManifest, MANIFEST_NAME, OWN_FOLDER } from "../manifest.ts";
import { foldersAbove, plainPath } from "../../probe/inputs/paths.ts";
import type { Member } from "./tar.ts";
import { withoutTopFolder } from "./top_folder.ts";
import type { FeedEntry } from "../input.ts";

function pathInside(name: string): string {
  if (name.split("/").includes("..")) throw new InputError(`its member ${quote(name)} leads outside it`);
  return plainPath(name, "/");
}

function filesAmong(members: readonly Member[]): Map<string, Uint8Array> {
  const files = new Map<string, Uint8Array>();
  for (const { name, kind, data, target } of members) {
    const content = kind === "hard-link" ? files.get(pathInside(target!)) : data;
    if (!content) throw new InputError(`its member ${quote(name)} is a link to a file that it lacks`);
    if (kind === "file" || kind === "hard-link") files.set(pathInside(name), content);
  }
  return files;
}

/** Their entries are filled in with those of all the other feeds. */
function wholeFolders(members: readonly Member[], root: string): Answer[] {
  const folders = new Set(root === "/" ? [] : ["/"]);
  for (const { name, kind } of members) {
    const path = pathInside(name);
    for (const folder of foldersAbove(path)) folders.add(folder);
    if (kind === "folder" && path !== "/") folders.add(path);
  }
  const data = listingBytes(new Map());
  return [...folders].map((path) => ({
    aspect: Aspect.PATH,
    name: plainPath(root + path),
    kind: AnswerKind.ENTRIES,
    data,
  }));
}

function linkAnswers({ name, target }: Member, root: string): Answer[] {
  const path = pathInside(name);
  const inside = plainPath(root + plainPath(target!, folderOf(path)));
  return [
    { aspect: Aspect.PATH, name: plainPath(root + path), kind: AnswerKind.ALIAS, data: textToBytes(inside) },
    { aspect: Aspect.LINK, name: plainPath(root + path), kind: AnswerKind.CONTENT, data: textToBytes(target!) },
  ];
}

function answersAt(members: readonly Member[], root: string): FeedEntry[] {
  const files = filesAmong(members);
  const manifest = root === "/" ? files.get(`/${MANIFEST_NAME}`) : undefined;
  const fed = [...files].filter(([path]): boolean => !manifest || !path.startsWith(`/${OWN_FOLDER}/`));
  return [
    ...manifest ? answersOfManifest(manifest, files) : wholeFolders(members, root),
    ...members.filter(({ kind }): boolean => kind === "link").flatMap((link: Member) => linkAnswers(link, root)),
    ...fed.map(([path, data]): Answer => ({
      aspect: Aspect.PATH,
      name: plainPath(root + path),
      kind: AnswerKind.CONTENT,
      data,
    })),
  ];
}

/** With the tree in the place of the folder `root`. */
export function answersOfTree(members: readonly Member[], root: string): FeedEntry[] {
  const unwrapped = root === "/" ? withoutTopFolder(members) : undefined;
  if (!unwrapped) return answersAt(members, root);
  // Where this machine has such a folder, the tree may as well mean that.
  const asItStands = statOf(`/${unwrapped.top}`) ? answersAt(members, root) : [];
  return [...asItStands, ...answersAt(unwrapped.members, root)];
}
