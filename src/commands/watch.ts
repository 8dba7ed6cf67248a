import { bytesToText } from "../codec/text.ts";
import { Child } from "../system/child.ts";
import { STDOUT } from "../system/descriptors.ts";
import { baseName, errorText, findOnPath, readPart, statOf } from "../system/files.ts";
import { tailOf } from "../connection/agent_log.ts";
import { type Command, CommandError, type Result } from "./command.ts";

const MAX_BYTES_AT_ONCE = 1 << 20;
const NEWLINE = 0x0a;
/** Long enough for a window that was asked for last to get going. */
const WINDOW_GRACE_MS = 200;

export interface Watcher {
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
    const child = new Child(
      [xterm, "-hold", "-title", `dbpmda watch ${path}`, "-geom", "80x16", "-e", ...tail],
      "null",
      STDOUT,
    );
    return { newLines: (): string[] => [], stop: (): void => child.stop(WINDOW_GRACE_MS) };
  } catch (error) {
    throw new CommandError(`Error: cannot start ${xterm}: ${errorText(error)}`, "stderr");
  }
}

export const WATCH_COMMAND: Command = {
  name: "watch",
  usage: ["watch logfilename"],
  help: [
    "Follows a file, such as the agent's log, until dbpmda ends: in an xterm where there is a display, and " +
    "otherwise on stderr, between commands and while we wait.",
  ],
  examples: ["watch simple.log"],
  completion: ["<path>"],
  run(args, session): Result {
    const path = args.fileName(), xterm = Deno.env.get("DISPLAY") && findOnPath("xterm"), info = statOf(path);
    args.end();
    if (info && !info.isFile) throw new CommandError(`Error: cannot watch ${path}: it is not a regular file`, "stderr");
    if (!info) session.warn(`${path} does not exist yet`);
    session.out.flush();
    session.watchers.push(xterm ? openWindow(xterm, path) : new Follower(path));
    return { file: path };
  },
};
