// The files that `watch` follows.
import { bytesToText } from "../codec/text.ts";
import { tailOf } from "../diagnosis/agent_log.ts";
import type { Output } from "../output/output.ts";
import { Child } from "../system/child.ts";
import { STDOUT } from "../system/descriptors.ts";
import { baseName, errorText, findOnPath, readPart, statOf } from "../system/files.ts";
import { CommandError } from "./errors.ts";

const MAX_BYTES_AT_ONCE = 1 << 20;
const NEWLINE = 0x0a;
/** At the end of a run, how long a window that has just been opened gets to start. */
const WINDOW_GRACE_MS = 200;

interface Watcher {
  newLines(): string[];
  stop(): void;
}

/** Follows a file by name, as an agent that restarts makes a new log. */
class Follower implements Watcher {
  #pending: string[];
  #offset: number;
  #inode: number | null | undefined;

  constructor(private readonly path: string) {
    const info = statOf(path);
    this.#pending = tailOf(path);
    this.#offset = info?.size ?? 0;
    this.#inode = info?.ino;
  }

  #read(): string[] {
    const info = statOf(this.path);
    if (!info) return [];
    if (info.ino !== this.#inode || info.size < this.#offset) this.#offset = 0;
    this.#inode = info.ino;
    if (info.size === this.#offset) return [];
    const bytes = readPart(this.path, this.#offset, Math.min(info.size - this.#offset, MAX_BYTES_AT_ONCE));
    const length = bytes.lastIndexOf(NEWLINE) + 1 || (bytes.length === MAX_BYTES_AT_ONCE ? bytes.length : 0);
    this.#offset += length;
    return length > 0 ? bytesToText(bytes, 0, length).replace(/\n$/, "").split("\n") : [];
  }

  newLines(): string[] {
    return [...this.#pending.splice(0), ...this.#read()].map((line: string): string =>
      `[${baseName(this.path)}] ${line}`
    );
  }

  stop(): void {}
}

function openWindow(xterm: string, path: string): Watcher {
  const tail = ["tail", "-f", path.startsWith("-") ? `./${path}` : path];
  try {
    const command = [xterm, "-hold", "-title", `dbpmda watch ${path}`, "-geom", "80x16", "-e", ...tail];
    const child = new Child(command, { stdout: STDOUT });
    return { newLines: (): string[] => [], stop: (): void => child.stop(WINDOW_GRACE_MS) };
  } catch (error) {
    throw new CommandError(`Error: cannot start ${xterm}: ${errorText(error)}`, "stderr");
  }
}

export class Watchers {
  readonly #all: Watcher[] = [];

  constructor(private readonly out: Output) {}

  add(path: string): void {
    const xterm = Deno.env.get("DISPLAY") && findOnPath("xterm");
    this.out.flush();
    this.#all.push(xterm ? openWindow(xterm, path) : new Follower(path));
  }

  newLines(): string[] {
    return this.#all.flatMap((watcher: Watcher): string[] => watcher.newLines());
  }

  show(): void {
    if (this.#all.length === 0) return;
    for (const line of this.newLines()) this.out.errorLine(line, "dim");
  }

  stop(): void {
    for (const watcher of this.#all.splice(0)) watcher.stop();
  }
}
