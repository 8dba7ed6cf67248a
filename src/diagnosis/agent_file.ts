// The program or library that an agent is started from.
import { closeDescriptor, openForReading } from "../system/descriptors.ts";
import { type ElfNeeds, needsOf } from "../system/elf.ts";
import { readWhole, statOf } from "../system/files.ts";
import { sanitizerRuntimes } from "./sanitizers.ts";

const GLIBC_LOADER = /\/ld-(linux|2\.)[^/]*$/;
const WAYS_TO_START_PROGRAMS = ["exec", "fexecve", "posix_spawn", "system", "popen", "syscall", "__pmProcess"];
const SET_USER_OR_GROUP = 0o6000;
const LARGEST_MODULE_BYTES = 256 << 20;

/** Whether a program or library holds any of these texts, which stripping does not remove. */
export function fileMentions(path: string, texts: readonly string[]): boolean {
  try {
    const content = new TextDecoder("latin1").decode(readWhole(path, LARGEST_MODULE_BYTES));
    return texts.some((text: string): boolean => content.includes(text));
  } catch {
    return false;
  }
}

function realPathOf(path: string): string | undefined {
  try {
    return Deno.realPathSync(path);
  } catch {
    return undefined;
  }
}

export class AgentFile {
  readonly sanitizerRuntimes: string[];
  readonly #needs: ElfNeeds | undefined;
  readonly #openedAt = Date.now();
  /** Keeps the build that runs readable after the compiler has replaced it. */
  #held: number | undefined;
  #hasSanitizer: boolean | undefined;

  constructor(readonly path: string) {
    this.#needs = needsOf(path);
    this.sanitizerRuntimes = this.#needs ? sanitizerRuntimes(path, this.#needs) : [];
    if (this.#needs) this.#held = openForReading(path);
  }

  /** Whether a program's loader would take a library of ours. A script's interpreter is assumed to. */
  get takesLibraries(): boolean {
    const isPrivileged = ((statOf(this.path)?.mode ?? 0) & SET_USER_OR_GROUP) !== 0;
    return !this.#needs || (GLIBC_LOADER.test(this.#needs.loader ?? "") && !isPrivileged);
  }

  /** Whether the program can start another, and so may be a wrapper around the real agent. */
  get mayBeWrapper(): boolean {
    return !this.#needs || WAYS_TO_START_PROGRAMS.some(this.#needs.imports);
  }

  /** Whether it uses a sanitizer's runtime, or has one linked in. */
  get hasSanitizer(): boolean {
    return this.#hasSanitizer ??= this.sanitizerRuntimes.length > 0 ||
      (this.#held !== undefined && fileMentions(`/proc/self/fd/${this.#held}`, ["SAN_OPTIONS"]));
  }

  /** Where the build of a module that the agent has loaded can be read; nothing if it is gone. */
  buildOf(module: string): string | undefined {
    const path = module.replace(/ \(deleted\)$/, "");
    const present = statOf(path);
    const hasChanged = (info: Deno.FileInfo | undefined): boolean => {
      const changedAt = info?.mtime?.getTime() ?? 0;
      return changedAt > this.#openedAt && changedAt <= Date.now();
    };
    const isThisFile = path === this.path || realPathOf(path) === realPathOf(this.path);
    if (this.#held === undefined || !isThisFile) return path === module && !hasChanged(present) ? path : undefined;
    const heldPath = `/proc/self/fd/${this.#held}`;
    const held = statOf(heldPath);
    if (hasChanged(held)) return undefined;
    return held?.ino === present?.ino ? path : heldPath;
  }

  close(): void {
    if (this.#held !== undefined) closeDescriptor(this.#held);
    this.#held = undefined;
  }
}
