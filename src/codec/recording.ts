// Recordings of exchanges with agents: JSON Lines, as docs/recording.md describes.
import { type Bytes, bytesFrom, type ByteSource } from "./bytes.ts";
import { base64ToBytes } from "./core.ts";
import { encodingOf } from "./encoding.ts";

export const RECORDING_FORMAT = "dbpmda-recording";
export const RECORDING_VERSION = 2;

export interface RecordedExchange {
  /** Seconds since the recording began, and how many the exchange took. */
  at: number;
  seconds: number;
  /** The context number of the client that asked. Missing means 0. */
  client?: number;
  request: Bytes;
  /** Missing where the protocol has no reply, and after a failure. */
  reply?: Bytes;
  failure?: { kind: string; message: string };
  /** The lines that the agent logged meanwhile. */
  log?: string[];
}

export interface RecordedAgent {
  name: string;
  dsoInterface?: number;
  version?: number;
  domain?: number;
  /** The features that the agent announced. */
  flags?: number;
  exchanges: RecordedExchange[];
  /** If the agent died: the JSON of its post-mortem. */
  postMortem?: Record<string, unknown>;
}

export interface Recording {
  agents: RecordedAgent[];
  /** Each metric name that was used, and its PMID. */
  names: Map<string, number>;
  /** Whether the last line was cut short, and so left out. */
  isCutShort: boolean;
}

type Entry = Record<string, unknown>;

/** A long recording does not fit in one string, so it is decoded in pieces. */
const PIECE_BYTES = 1 << 20;

function* linesOf(bytes: Uint8Array): Generator<string> {
  const { name } = encodingOf(bytes);
  if (name.startsWith("utf-32")) throw new SyntaxError("it is in UTF-32; save it as UTF-8");
  const decoder = new TextDecoder(name);
  let unfinished = "";
  let followsReturn = false;
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    // A copy, since browsers do not decode shared memory.
    const piece = decoder.decode(new Uint8Array(bytes.subarray(start, start + PIECE_BYTES)), { stream: true });
    const lines = piece.slice(followsReturn && piece.startsWith("\n") ? 1 : 0).split(/\r\r?\n|\r|\n/);
    followsReturn = piece.endsWith("\r");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    yield* lines;
  }
  yield unfinished;
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function isEntry(value: unknown): value is Entry {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isNumber(value: unknown): value is number {
  return typeof value === "number";
}

function isInteger(value: unknown): value is number {
  return Number.isInteger(value);
}

function isLines(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((line: unknown): boolean => typeof line === "string");
}

/** A field that may be missing, but not of another kind. */
function optional<Content>(
  entry: Entry,
  field: string,
  isValid: (value: unknown) => value is Content,
): Content | undefined {
  const value = entry[field] ?? undefined;
  if (value === undefined || isValid(value)) return value;
  throw new SyntaxError(`"${field}" has the wrong type`);
}

function pduIn(entry: Entry, field: string): Bytes {
  try {
    return base64ToBytes(entry[field] as string);
  } catch {
    throw new SyntaxError(`"${field}" is not base64`);
  }
}

function checkHeader(header: unknown): void {
  if (!isEntry(header) || header.format !== RECORDING_FORMAT) throw new SyntaxError("it is not a dbpmda recording");
  const { version } = header;
  if (isInteger(version) && version >= 1 && version <= RECORDING_VERSION) return;
  throw new SyntaxError(
    `its format is version ${JSON.stringify(version)}, and this dbpmda reads versions 1 to ${RECORDING_VERSION}`,
  );
}

function agentFrom(open: Entry): RecordedAgent {
  const flags = optional(open, "flags", isInteger);
  return {
    name: String(open.name),
    dsoInterface: optional(open, "dsoInterface", isInteger),
    version: optional(open, "version", isInteger),
    domain: optional(open, "domain", isInteger),
    ...(flags !== undefined && { flags }),
    exchanges: [],
  };
}

function exchangeFrom(entry: Entry): RecordedExchange {
  const exchange: RecordedExchange = {
    at: optional(entry, "at", isNumber) ?? 0,
    seconds: optional(entry, "seconds", isNumber) ?? 0,
    request: pduIn(entry, "request"),
  };
  const client = optional(entry, "client", isInteger);
  const failure = optional(entry, "failure", isEntry);
  const log = optional(entry, "log", isLines);
  if (client !== undefined) exchange.client = client;
  if (entry.reply !== undefined) exchange.reply = pduIn(entry, "reply");
  if (failure) exchange.failure = { kind: String(failure.kind), message: String(failure.message) };
  if (log) exchange.log = log;
  return exchange;
}

function openAgent({ agents }: Recording): RecordedAgent {
  if (agents.length === 0) throw new SyntaxError("no agent has been opened before it");
  return agents[agents.length - 1];
}

function addEntry(recording: Recording, entry: Entry): void {
  const open = optional(entry, "open", isEntry);
  if (open) recording.agents.push(agentFrom(open));
  for (const [name, pmid] of Object.entries(optional(entry, "names", isEntry) ?? {})) {
    if (!isNumber(pmid) || pmid >>> 0 !== pmid) throw new SyntaxError(`${JSON.stringify(name)} has no PMID`);
    recording.names.set(name, pmid);
  }
  if (entry.request !== undefined) openAgent(recording).exchanges.push(exchangeFrom(entry));
  const postMortem = optional(entry, "postMortem", isEntry);
  if (postMortem) openAgent(recording).postMortem = postMortem;
}

/** Reads a file that `record` wrote, in any release. Throws a SyntaxError for anything else. */
export function readRecording(source: ByteSource): Recording {
  const bytes = bytesFrom(source, "bytes", "read a recording");
  const recording: Recording = { agents: [], names: new Map(), isCutShort: false };
  let hasHeader = false;
  let number = 0;
  let unreadable = 0;
  for (const line of linesOf(bytes)) {
    number++;
    // This drops stray byte-order marks, too.
    const text = line.trim();
    if (text === "") continue;
    if (unreadable) throw new SyntaxError(`line ${unreadable} is damaged: it is not JSON`);
    const entry = parse(text);
    if (!hasHeader) checkHeader(entry);
    hasHeader = true;
    if (entry === undefined) unreadable = number;
    try {
      if (isEntry(entry)) addEntry(recording, entry);
    } catch (error) {
      throw new SyntaxError(`line ${number} is damaged: ${(error as Error).message}`);
    }
  }
  if (!hasHeader) throw new SyntaxError("it is not a dbpmda recording: it is empty");
  return { ...recording, isCutShort: unreadable > 0 };
}
