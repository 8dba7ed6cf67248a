// Where a sandbox keeps its private files. The supervisor makes and removes the folder.
import { baseName, folderOf, namesIn, statOf } from "../system/files.ts";
import { mountTable } from "../system/procfs.ts";
import { OpenError } from "../transports/failure.ts";
import { runSupervisorTask } from "./supervisor_task.ts";

const PREFIX = "dbpmda-copy-";
/** A younger store may be one whose supervisor has yet to lock it. */
const ABANDONED_AFTER_MS = 60_000;
const IN_MEMORY = "/dev/shm";
const ON_DISK = ["/tmp", "/var/tmp"];
const OCCUPIED_BYTES = 2 ** 20;
const AMPLE_BYTES = 4 * 2 ** 30;
/** Beside each layer of a store, a link with this suffix leads to the real folder whose changes it holds. */
const ORIGIN_SUFFIX = ".origin";
const SEARCHABLE_BY_ALL = 0o001;
/** The store's path goes into LD_PRELOAD, which has no way to quote these. */
const UNQUOTABLE = /[\s:$]/;

let place: string | undefined;

function isOpenToAll(folder: string): boolean {
  const isSearchable = ((statOf(folder)?.mode ?? 0) & SEARCHABLE_BY_ALL) !== 0;
  return isSearchable && (folder === "/" || isOpenToAll(folderOf(folder)));
}

/** Its real path, if it will do. An agent that root starts may become any user. */
function usablePlace(folder: string): string | undefined {
  try {
    const path = Deno.realPathSync(folder);
    if (path === "/" || UNQUOTABLE.test(path) || (Deno.uid() === 0 && !isOpenToAll(path))) return undefined;
    Deno.removeSync(Deno.makeTempDirSync({ dir: path, prefix: PREFIX }));
    return path;
  } catch {
    return undefined;
  }
}

/** It is much the fastest place for a copy that saves its state often, but a container's is small and runs no programs. */
function isMemoryAmple(): boolean {
  const mount = mountTable().findLast((line: string): boolean => line.includes(` ${IN_MEMORY} tmpfs `));
  if (mount === undefined || mount.includes("noexec")) return false;
  const kilobytes = /size=(\d+)k/.exec(mount)?.[1];
  return (kilobytes ? Number(kilobytes) * 1024 : Deno.systemMemoryInfo().total / 2) >= AMPLE_BYTES;
}

function removeAbandonedStores(folder: string): void {
  const isSuspect = (path: string): boolean => {
    const info = statOf(path);
    return info?.uid === Deno.uid() && Date.now() - info.mtime!.getTime() > ABANDONED_AFTER_MS;
  };
  const names = namesIn(folder).filter((name: string): boolean => new RegExp(`^${PREFIX}[\\da-f]{12}$`).test(name));
  const suspects = names.map((name: string): string => `${folder}/${name}`).filter(isSuspect);
  if (suspects.length > 0) runSupervisorTask("--remove-abandoned", suspects);
}

function findPlace(): string {
  const usual = isMemoryAmple() ? [IN_MEMORY, ...ON_DISK] : [...ON_DISK, IN_MEMORY];
  const candidates = [Deno.env.get("TMPDIR") ?? "", ...usual].filter(Boolean);
  for (const candidate of candidates) {
    const path = usablePlace(candidate);
    if (path) return path;
  }
  throw new OpenError(`Error: a copy needs a folder for its files, and none of ${candidates.join(", ")} will do`);
}

function storePlace(): string {
  if (place === undefined) {
    place = findPlace();
    removeAbandonedStores(place);
  }
  return place;
}

/** A new path. Its last part is a secret, which keeps other users out. */
export function newStorePath(): string {
  const random = crypto.randomUUID().replaceAll("-", "");
  return `${storePlace()}/${PREFIX}${random.slice(0, 12)}/${random.slice(-15)}`;
}

/** Takes space where the stores are, as a copy's files do, until the file is closed. It has no name. */
export function occupyStoreSpace(): Deno.FsFile {
  const path = Deno.makeTempFileSync({ dir: storePlace(), prefix: PREFIX });
  const file = Deno.openSync(path, { write: true });
  Deno.removeSync(path);
  try {
    file.writeSync(new Uint8Array(OCCUPIED_BYTES));
  } catch {
    // The place is full, and the inode alone must do.
  }
  return file;
}

/** As far as its folders exist, without links. */
function canonicalPath(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return folderOf(path) === path ? path : `${canonicalPath(folderOf(path)).replace(/\/$/, "")}/${baseName(path)}`;
  }
}

/** Where the file is that a copy has made at `path`, if it has. */
export function privateFileAt(store: string, path: string): string | undefined {
  const name = canonicalPath(path);
  for (const link of namesIn(store).filter((entry: string): boolean => entry.endsWith(ORIGIN_SUFFIX))) {
    const origin = Deno.readLinkSync(`${store}/${link}`);
    const file = `${store}/${link.slice(0, -ORIGIN_SUFFIX.length)}/${name.slice(origin.length)}`;
    if (name.startsWith(origin) && statOf(file)) return file;
  }
}
