// Puts the journal's notes together: one source for each thing that the agent reads.
import { bytesToText } from "../codec/text.ts";
import { ErrorNumber } from "../probe/inputs/errors.ts";
import { type Note, NoteKind } from "../probe/inputs/journal.ts";
import { MAX_FILE_BYTES } from "../probe/inputs/limits.ts";
import { type Listing, listingIn } from "../probe/inputs/listing.ts";
import type { Input } from "./input.ts";
import { OwnFiles } from "./own_files.ts";
import type { Octets } from "./server/octets.ts";
import type { RecordedServer } from "./server/recording.ts";
import type { ReplyPlace } from "./server/reply.ts";

const FILE_TYPE_BITS = 0o170000;
const FOLDER_TYPE = 0o040000;

export interface Source {
  kind: "file" | "folder" | "program" | "link" | "real-path" | "server" | "reply" | "listener";
  /** An absolute path, a command line, or an address. */
  name: string;
  /** The loader's, the interpreter's or PCP's. */
  isOwn: boolean;
  /** Otherwise the agent only asked whether it is there. */
  isOpened: boolean;
  /** Whether the agent named it relative to the folder in which it started. */
  isRelative?: boolean;
  /** Why it could not be opened or started. */
  error?: number;
  readError?: number;
  /** The last that was read. A device, a stream and a file above the limit have none. */
  content?: Uint8Array;
  listing?: Listing;
  target?: string;
  mode?: number;
  /** Unknown for a program that was still running. */
  status?: number;
  server?: RecordedServer;
  /** For one of a server's replies, whose content is its text. */
  reply?: ReplyPlace;
  request?: Octets;
}

/** What a feed calls it. */
export function inputOf({ kind, name, reply }: Source): Input {
  if (kind === "server" || kind === "reply") return { kind: "server", name, reply };
  if (kind === "listener") return { kind: "datagram", name };
  return { kind: kind === "program" ? kind : "file", name };
}

interface Run {
  source: Source;
  output: Uint8Array[];
  length: number;
}

const KINDS: Record<number, Source["kind"]> = {
  [NoteKind.LINK]: "link",
  [NoteKind.REAL_PATH]: "real-path",
  [NoteKind.PROGRAM]: "program",
};

function joined({ output, length }: Run): Uint8Array {
  const whole = new Uint8Array(length);
  let at = 0;
  for (const part of output) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

function isThere({ isOpened, error }: Source): boolean {
  return isOpened && error === undefined;
}

/** What worked once is not undone by a failure: Python tries a program in each folder of the PATH. */
function noteFailure(source: Source, { kind, error }: Note): void {
  if (isThere(source) || (kind === NoteKind.LOOK && source.isOpened)) return;
  // A file that the agent tried as a folder.
  if (error === ErrorNumber.ENOTDIR && kind === NoteKind.FOLDER) return;
  source.error = error;
  source.isOpened ||= kind !== NoteKind.LOOK;
  if (kind === NoteKind.FOLDER) source.kind = "folder";
}

function noteSuccess(source: Source, { kind, error, number, data }: Note): void {
  if (kind === NoteKind.LOOK || kind === NoteKind.UNSAVED) source.mode = number || source.mode;
  if (kind === NoteKind.FOLDER || ((source.mode ?? 0) & FILE_TYPE_BITS) === FOLDER_TYPE) source.kind = "folder";
  if (kind === NoteKind.LOOK && source.isOpened) return;
  source.error = undefined;
  source.isOpened = kind !== NoteKind.LOOK;
  if (kind === NoteKind.FILE) source.content = data;
  else if (kind === NoteKind.UNREADABLE) source.readError = error;
  else if (kind === NoteKind.FOLDER) source.listing = listingIn(data);
  else if (kind === NoteKind.LINK || kind === NoteKind.REAL_PATH) source.target = bytesToText(data);
}

export class Sources {
  readonly #all = new Map<string, Source>();
  /** By pid. */
  readonly #runs = new Map<number, Run>();
  #ownFiles: OwnFiles | undefined;

  /** By name. */
  get all(): Source[] {
    for (const run of this.#runs.values()) run.source.content = joined(run);
    return [...this.#all].sort(([a], [b]): number => a < b ? -1 : 1).map(([, source]): Source => source);
  }

  /** Returns the sources that the notes are about. */
  add(notes: Note[]): Set<Source> {
    // What came before the last start was a wrapper's.
    const start = notes.findLastIndex(({ kind }): boolean => kind === NoteKind.START);
    if (start >= 0) this.#ownFiles = new OwnFiles(notes[start]);
    const current = notes.slice(start + 1);
    const agents = this.#ownFiles?.agentsAmong(current);
    const touched = new Set<Source>();
    for (const note of current) {
      if (note.kind === NoteKind.OUTPUT || note.kind === NoteKind.EXIT) this.#continueRun(note);
      else touched.add(this.#addOne(note, agents?.has(note) ?? false));
    }
    return touched;
  }

  #addOne(note: Note, isAgents: boolean): Source {
    const kind = KINDS[note.kind] ?? "file";
    const key = `${kind === "program" ? "~" : ""}${note.name}\0${kind}`;
    const source = this.#all.get(key) ?? { kind, name: note.name, isOwn: true, isOpened: false };
    this.#all.set(key, source);
    source.isOwn &&= !isAgents;
    if (isAgents && note.isRelative) source.isRelative = true;
    if (note.error !== 0 && note.kind !== NoteKind.UNREADABLE) noteFailure(source, note);
    else noteSuccess(source, note);
    if (note.kind === NoteKind.PROGRAM && note.error === 0) {
      this.#runs.set(note.number, { source, output: [], length: 0 });
    }
    return source;
  }

  #continueRun({ kind, number, error, data }: Note): void {
    const run = this.#runs.get(number);
    if (!run) return;
    if (kind === NoteKind.EXIT) {
      run.source.content = joined(run);
      run.source.status = error;
      this.#runs.delete(number);
    } else if (run.length + data.length <= MAX_FILE_BYTES) {
      run.output.push(data);
      run.length += data.length;
    }
  }
}
