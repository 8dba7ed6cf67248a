// A private folder that shows an uninstalled agent what an installation would.
//
// Its path follows from the agent's, so a command that names a file in it works in another run. Runs share it, each
// holding a lock, and the last to end removes it.
import { textToBytes } from "../../codec/text.ts";
import { folderOf, namesIn, statOf } from "../../system/files.ts";

/** An agent that has switched to another account must still read it. */
const FOLDER_MODE = 0o755;
const FILE_MODE = 0o644;
const ATTEMPTS = 3;

const held = new Map<string, Deno.FsFile>();

/** FNV-1a. */
function digestOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of textToBytes(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}

function makeFolder(path: string): void {
  try {
    Deno.mkdirSync(path, { mode: FOLDER_MODE });
    Deno.chmodSync(path, FOLDER_MODE);
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
  }
}

function isOursAlone(path: string): boolean {
  const { isDirectory, uid, mode } = Deno.lstatSync(path);
  return isDirectory && uid === Deno.uid() && (mode! & 0o022) === 0;
}

/** Fails if another user has the name, or if another run removes the folder meanwhile. */
function tryToHold(path: string): boolean {
  if (held.has(path)) return true;
  makeFolder(path);
  try {
    if (!isOursAlone(path)) return false;
    const folder = Deno.openSync(path);
    folder.lockSync(false);
    if (folder.statSync().ino === statOf(path)?.ino) held.set(path, folder);
    else folder.close();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
  return held.has(path);
}

function holdFolder(key: string): string {
  const given = Deno.env.get("TMPDIR") ?? "";
  const parent = given.startsWith("/") && statOf(given)?.isDirectory ? given.replace(/\/+$/, "") : "/tmp";
  const usual = `${parent}/dbpmda-stage-${digestOf(`${Deno.uid()} ${key}`)}`;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) if (tryToHold(usual)) return usual;
  const unique = `${usual}-${digestOf(crypto.randomUUID())}`;
  if (!tryToHold(unique)) throw new Deno.errors.PermissionDenied(`${parent} gives no folder that is ours alone`);
  return unique;
}

/** Nothing is made until it is asked for. Paths within it are relative, and those that it returns are absolute. */
export class Stage {
  #root: string | undefined;

  /** The same `key` gives the same folder. */
  constructor(private readonly key: string) {}

  /** Makes the folder, and those above it. A link in the way gives way, so nothing is ever written through one. */
  folder(path: string): string {
    this.#root ??= holdFolder(this.key);
    let full = this.#root;
    for (const name of path.split("/").filter((part: string): boolean => part !== "" && part !== ".")) {
      full = `${full}/${name}`;
      makeFolder(full);
      if (!Deno.lstatSync(full).isSymlink) continue;
      Deno.removeSync(full);
      makeFolder(full);
    }
    return full;
  }

  #place(path: string): string {
    return `${this.folder(folderOf(path))}/${path.split("/").at(-1)}`;
  }

  link(path: string, target: string): void {
    const place = this.#place(path);
    const draft = `${folderOf(place)}/.draft-${Deno.pid}`;
    Deno.symlinkSync(target, draft);
    try {
      Deno.renameSync(draft, place);
    } catch (error) {
      Deno.removeSync(draft);
      // A folder of ours from before still links to the files.
      if (!(error instanceof Deno.errors.IsADirectory)) throw error;
    }
  }

  write(path: string, bytes: Uint8Array): void {
    const draft = `${folderOf(this.#place(path))}/.draft-${Deno.pid}`;
    Deno.writeFileSync(draft, bytes);
    Deno.chmodSync(draft, FILE_MODE);
    Deno.renameSync(draft, this.#place(path));
  }

  /** Makes a folder of links to what the `layers` hold, but for `omitted`. The first layer to have a name wins. */
  overlay(path: string, layers: readonly string[], omitted: readonly string[] = []): string {
    const taken = new Set(omitted);
    for (const layer of layers) {
      for (const name of namesIn(layer).filter((each: string): boolean => !taken.has(each))) {
        taken.add(name);
        this.link(`${path}/${name}`, `${layer}/${name}`);
      }
    }
    return this.folder(path);
  }
}

/** Call it at the end of a run, when no agent is left. A stage that another run holds stays. */
export function removeStages(): void {
  for (const [path, folder] of held) {
    try {
      if (folder.tryLockSync(true)) Deno.removeSync(path, { recursive: true });
    } catch {
      // What an agent has made there as another user cannot be removed, and the next run reuses the rest.
    }
    folder.close();
  }
  held.clear();
}
