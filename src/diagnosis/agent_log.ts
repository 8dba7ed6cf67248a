// What an agent logs: in the file that it puts on its stderr, and before that, or without one, on the stderr it was given.
import { bytesToText } from "../codec/text.ts";
import { STDERR } from "../system/descriptors.ts";
import { fileBehind, readPart, statOf, writeWhole } from "../system/files.ts";
import { fileOpenAs } from "../system/procfs.ts";
import { conventionalName, optionValue } from "../transports/command_line.ts";
import { sanitizerReportIn } from "./sanitizer_report.ts";
import { type UncaughtException, uncaughtExceptionsIn, withoutExceptionReports } from "./uncaught_exceptions.ts";

const TAIL_BYTES = 8192;
const TAIL_LINES = 10;
/** Of what one request logged, the last this much is kept. */
const KEPT_BYTES = 1 << 16;
/** File times come from a coarser clock than ours. */
const CLOCK_SLACK_MS = 50;

function linesIn(text: string): string[] {
  const agents = text.includes("dbpmda: ") ? withoutExceptionReports(text) : text;
  return agents.split("\n").filter(Boolean);
}

export function tailOf(path: string): string[] {
  return linesIn(bytesToText(readPart(path, -TAIL_BYTES, TAIL_BYTES))).slice(-TAIL_LINES);
}

/** The file that a running agent has put on its stderr, if that is not our own. */
function openLogOf(pid: number): string | undefined {
  const path = fileOpenAs(pid, STDERR);
  const isFile = path?.startsWith("/") && statOf(path)?.isFile;
  return isFile && fileBehind(STDERR, pid) !== fileBehind(STDERR) ? path : undefined;
}

/** How far a reader has got, in the file and in what was printed. */
interface Cursor {
  offset: number;
  printedLength: number;
}

export class AgentLog {
  readonly #startedAt = Date.now();
  #path: string | undefined;
  #file: Deno.FsFile | undefined;
  #inode: number | null | undefined;
  #printed = "";
  #printedLength = 0;
  readonly #cursor: Cursor = { offset: 0, printedLength: 0 };

  /** `command` is that of a daemon that we start. `mayHaveSanitizer` is only asked about a log that suggests one. */
  constructor(
    private readonly command?: readonly string[],
    private readonly mayHaveSanitizer: () => boolean = (): boolean => true,
  ) {}

  /** Takes what came on the stderr that we gave the agent. */
  add(bytes: Uint8Array): void {
    const text = bytesToText(bytes);
    this.#printed = (this.#printed + text).slice(-KEPT_BYTES);
    this.#printedLength += text.length;
  }

  /** Looks for a log file, once the agent has started or has gone. `reported` is the one that it named itself. */
  locate(pid: number | undefined, reported?: string): void {
    if (this.#path !== undefined || pid === undefined || pid === Deno.pid) return;
    // While the agent runs, /proc tells which file is on its stderr.
    this.#path = fileBehind(STDERR, pid) ? openLogOf(pid) : this.#likelyPath(reported);
    try {
      if (this.#path !== undefined) this.#file = Deno.openSync(this.#path);
      this.#inode = this.#file?.statSync().ino;
    } catch {
      // An agent may keep its log from us.
    }
  }

  /** For an agent that went before we could look: the log that it named, was given, or that its name suggests. */
  #likelyPath(reported: string | undefined): string | undefined {
    if (!this.command) return undefined;
    const isFresh = (path: string | undefined): boolean => {
      const info = path === undefined ? undefined : statOf(path);
      return info?.isFile === true && (info.mtime?.getTime() ?? 0) >= this.#startedAt - CLOCK_SLACK_MS;
    };
    return [reported, optionValue(this.command, "l", "log"), `${conventionalName(this.command)}.log`].find(isFresh);
  }

  get path(): string | undefined {
    return this.#path;
  }

  #readFile(cursor: Cursor): string {
    const size = this.#file?.seekSync(0, Deno.SeekMode.End) ?? 0;
    const bytes = new Uint8Array(Math.min(Math.max(0, size - cursor.offset), KEPT_BYTES));
    cursor.offset = size;
    if (bytes.length === 0) return "";
    this.#file!.seekSync(size - bytes.length, Deno.SeekMode.Start);
    return bytesToText(bytes, 0, this.#file!.readSync(bytes) ?? 0);
  }

  #textAfter(cursor: Cursor): string {
    const unread = this.#printedLength - cursor.printedLength;
    const text = (unread > 0 ? this.#printed.slice(-unread) : "") + this.#readFile(cursor);
    cursor.printedLength = this.#printedLength;
    return text;
  }

  #linesAfter(cursor: Cursor): string[] {
    const text = this.#textAfter(cursor);
    return text === "" ? [] : linesIn(text);
  }

  /** The lines that have come since the last call. */
  newLines(): string[] {
    return this.#linesAfter(this.#cursor);
  }

  #cursorAtEnd(): Cursor {
    const cursor = { ...this.#cursor };
    this.#textAfter(cursor);
    return cursor;
  }

  /** A `newLines` that starts from now, and takes nothing away from other readers. */
  follow(): () => string[] {
    const cursor = this.#cursorAtEnd();
    return (): string[] => this.#linesAfter(cursor);
  }

  /** As `follow`, for the exceptions that a Python agent did not catch. */
  followExceptions(isFromStart: boolean): () => UncaughtException[] {
    const cursor = isFromStart ? { offset: 0, printedLength: 0 } : this.#cursorAtEnd();
    return (): UncaughtException[] => {
      const text = this.#textAfter(cursor);
      return text === "" ? [] : uncaughtExceptionsIn(text);
    };
  }

  /** The head of a sanitizer's report among these lines of the log. An agent without a sanitizer only quotes one. */
  sanitizerReportIn(lines: string[]): string[] {
    const report = sanitizerReportIn(lines);
    return report.length > 0 && this.mayHaveSanitizer() ? report : [];
  }

  /** The last lines. */
  tail(): string[] {
    return this.#path === undefined ? linesIn(this.#printed).slice(-TAIL_LINES) : tailOf(this.#path);
  }

  /** Enough of the last lines to hold a sanitizer's whole report. */
  recent(): string[] {
    const logged = this.#path === undefined ? "" : bytesToText(readPart(this.#path, -KEPT_BYTES, KEPT_BYTES));
    return linesIn(`${this.#printed}\n${logged}`);
  }

  /** Whether it has more than the lines with which libpcp opens and closes every log. */
  get hasEntries(): boolean {
    return this.tail().some((line: string): boolean => !/^Log (for|finished) /.test(line));
  }

  /** Its end without the times and the pid, which is the same for two runs that went alike. */
  gist(pid: number): string {
    return this.recent().join("\n").replace(/\d\d:\d\d:\d\d(\.\d+)?/g, "").replaceAll(`(${pid})`, "");
  }

  /** Copies the file to where the agent's next start will not replace it, and returns that path. */
  setAside(pid: number): string | undefined {
    const info = this.#path === undefined ? undefined : statOf(this.#path);
    if (!info?.isFile || info.ino !== this.#inode) return undefined;
    const copy = `${this.#path}.${pid}`;
    try {
      // The folder may be another user's, so a link that has the copy's name is never followed.
      using target = Deno.openSync(copy, { write: true, createNew: true, mode: info.mode! & 0o666 });
      for (let offset = 0; offset < info.size; offset += KEPT_BYTES) {
        writeWhole(target, readPart(this.#path!, offset, KEPT_BYTES));
      }
      return copy;
    } catch {
      return undefined;
    }
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }
}
