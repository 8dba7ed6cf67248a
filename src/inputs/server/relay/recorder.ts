// Keeps what the agent and its servers say, and counts what happens between two questions of dbpmda's.
import { parseMessage, statusOf } from "../http.ts";
import type { Octets } from "../octets.ts";
import type { Activity } from "../protocol.ts";
import {
  type NetworkRecording,
  type Obstacle,
  type RecordedServer,
  requestLabel,
  type ServerExchange,
} from "../recording.ts";
import { startsTls } from "../recording.ts";
import { keyOfRequest } from "../replay.ts";
import { redactReply } from "../secrets.ts";

export const MAX_REPLY_BYTES = 16 << 20;
const MAX_RECORDED_BYTES = 64 << 20;
/** Of anything that an agent can make without end. */
const MAX_ENTRIES = 10_000;
/** Of the requests that a burst is searched for. */
const MOST_PARTS = 100;

interface ServerLog extends Omit<RecordedServer, "exchanges"> {
  exchanges: Map<string, ServerExchange>;
  bytes: number;
  wasReached: boolean;
}

interface Counts {
  connections: number;
  requests: Set<Octets>;
  unknown: Set<string>;
}

function isWhole(reply: Octets): boolean {
  return statusOf(reply) === undefined ? reply !== "" : parseMessage(reply) !== undefined;
}

/** Requests that came too fast to be told apart are replayed one by one, if each is known. */
function withoutBursts(exchanges: ServerExchange[]): ServerExchange[] {
  const answered = exchanges.filter(({ request, reply }): boolean => request !== "" && reply !== "").slice(
    0,
    MOST_PARTS,
  );
  const isBurst = ({ request }: ServerExchange): boolean => {
    const parts = answered.map((each): Octets => each.request).filter(({ length }): boolean => length < request.length);
    let at = 0;
    for (let part; (part = parts.find((each: Octets): boolean => request.startsWith(each, at)));) at += part.length;
    return at > 0 && at === request.length;
  };
  return exchanges.filter((exchange: ServerExchange): boolean => !isBurst(exchange));
}

function addBounded<Item>(set: Set<Item>, item: Item): void {
  if (set.size < MAX_ENTRIES) set.add(item);
}

export class NetworkRecorder {
  readonly #servers = new Map<string, ServerLog>();
  readonly #queries = new Set<string>();
  #counts = new Map<string, Counts>();
  #hits = new Set<number>();
  #refused = new Set<string>();

  /** Without `keepsReplies`, it only counts. */
  constructor(private readonly keepsReplies: boolean) {}

  #logOf(address: string): ServerLog {
    const log = this.#servers.get(address) ?? { address, exchanges: new Map(), bytes: 0, wasReached: false };
    if (this.keepsReplies) this.#servers.set(address, log);
    return log;
  }

  #countsOf(address: string): Counts {
    const counts = this.#counts.get(address) ?? { connections: 0, requests: new Set(), unknown: new Set() };
    if (this.#counts.size < MAX_ENTRIES) this.#counts.set(address, counts);
    return counts;
  }

  /** Without an error, it was made. */
  connection(address: string, error?: number): void {
    const log = this.#logOf(address);
    log.wasReached ||= error === undefined;
    log.error = log.wasReached ? undefined : error;
    this.#countsOf(address).connections++;
  }

  request(address: string, request: Octets): void {
    addBounded(this.#countsOf(address).requests, keyOfRequest(request));
  }

  unknownRequest(address: string, request: Octets): void {
    addBounded(this.#countsOf(address).unknown, requestLabel(request));
  }

  /** From then on, nothing that it says is kept. */
  obstacle(address: string, obstacle: Obstacle): void {
    const log = this.#logOf(address);
    log.obstacle ??= obstacle;
    log.exchanges.clear();
  }

  /** A later reply replaces an earlier one, unless the agent did not wait for all of it. */
  exchange(address: string, exchange: ServerExchange): void {
    if (!this.keepsReplies) return;
    const log = this.#logOf(address);
    if (startsTls(exchange.request)) this.obstacle(address, "tls");
    const key = `${exchange.context}\n${keyOfRequest(exchange.request)}`;
    const earlier = log.exchanges.get(key);
    if (log.obstacle || (earlier && isWhole(earlier.reply) && !isWhole(exchange.reply))) return;
    log.exchanges.set(key, { ...exchange, reply: redactReply(exchange.reply) });
    log.bytes += exchange.reply.length + (earlier ? -earlier.reply.length : exchange.request.length);
    if (log.bytes > MAX_RECORDED_BYTES || log.exchanges.size > MAX_ENTRIES) this.obstacle(address, "too-large");
  }

  query(name: string): void {
    addBounded(this.#queries, name);
  }

  hit({ number }: { number: number }): void {
    this.#hits.add(number);
  }

  refusal(what: string): void {
    addBounded(this.#refused, what);
  }

  takeActivity(): Activity {
    const servers = [...this.#counts].map(([address, { connections, requests, unknown }]) => {
      return { address, connections, requests: [...requests], unknown: [...unknown] };
    });
    const activity = { servers, hits: [...this.#hits], refused: [...this.#refused] };
    this.#counts = new Map();
    this.#hits = new Set();
    this.#refused = new Set();
    return activity;
  }

  get recording(): Pick<NetworkRecording, "servers" | "queries"> {
    const servers = [...this.#servers.values()].map(({ address, error, obstacle, exchanges }): RecordedServer => {
      return { address, error, obstacle, exchanges: withoutBursts([...exchanges.values()]) };
    });
    return { servers, queries: [...this.#queries] };
  }
}
