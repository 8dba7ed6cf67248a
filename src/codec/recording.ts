// Recordings of exchanges with agents: JSON Lines, as docs/recording.md describes.
import { base64ToBytes } from "./core.ts";

export const RECORDING_FORMAT = "dbpmda-recording";
export const RECORDING_VERSION = 1;

export interface RecordedExchange {
  /** Seconds since the recording began, and how many the exchange took. */
  at: number;
  seconds: number;
  request: Uint8Array;
  /** Missing where the protocol has no reply, and after a failure. */
  reply?: Uint8Array;
  failure?: { kind: string; message: string };
}

export interface RecordedAgent {
  name: string;
  dsoInterface?: number;
  version?: number;
  domain?: number;
  exchanges: RecordedExchange[];
}

export interface Recording {
  agents: RecordedAgent[];
  /** Each metric name that was used, and its PMID. */
  names: Map<string, number>;
  /** Whether the last line was cut short, and so left out. */
  isCutShort: boolean;
}

const NEWLINE = 0x0a;

function* linesOf(bytes: Uint8Array): Generator<string> {
  const decoder = new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8");
  if (decoder.encoding !== "utf-8") return yield* decoder.decode(bytes).split("\n");
  // Line by line, since a long recording does not fit in one string.
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(NEWLINE, start);
    if (end < 0) end = bytes.length;
    yield decoder.decode(bytes.subarray(start, end));
  }
}

// deno-lint-ignore no-explicit-any
type Entry = Record<string, any>;

function parse(line: string): Entry | undefined {
  try {
    return JSON.parse(line) ?? undefined;
  } catch {
    return undefined;
  }
}

function checkHeader(header: Entry | undefined): void {
  if (header?.format !== RECORDING_FORMAT) throw new SyntaxError("it is not a dbpmda recording");
  if (header.version === RECORDING_VERSION) return;
  throw new SyntaxError(`its format is version ${header.version}, and this dbpmda reads version ${RECORDING_VERSION}`);
}

function addEntry(recording: Recording, { open, names, at, seconds, request, reply, failure }: Entry): void {
  if (open) {
    const { name, dsoInterface, version, domain } = open;
    recording.agents.push({ name: String(name), dsoInterface, version, domain, exchanges: [] });
  }
  for (const [name, pmid] of Object.entries(names ?? {})) {
    if (typeof pmid !== "number" || pmid >>> 0 !== pmid) throw new RangeError();
    recording.names.set(name, pmid);
  }
  if (request === undefined) return;
  const exchange: RecordedExchange = { at, seconds, request: base64ToBytes(request) };
  if (reply !== undefined) exchange.reply = base64ToBytes(reply);
  if (failure) exchange.failure = { kind: String(failure.kind), message: String(failure.message) };
  recording.agents.at(-1)!.exchanges.push(exchange);
}

/** Reads a file that `record` wrote. Throws a SyntaxError for anything else. */
export function readRecording(bytes: Uint8Array): Recording {
  const recording: Recording = { agents: [], names: new Map(), isCutShort: false }, lines = linesOf(bytes);
  checkHeader(parse(lines.next().value ?? ""));
  let number = 1, damaged = 0;
  for (const line of lines) {
    number++;
    if (line.trim() === "") continue;
    if (damaged) throw new SyntaxError(`line ${damaged} is damaged`);
    const entry = parse(line);
    if (!entry) damaged = number;
    try {
      if (entry) addEntry(recording, entry);
    } catch {
      throw new SyntaxError(`line ${number} is damaged`);
    }
  }
  return { ...recording, isCutShort: damaged > 0 };
}
