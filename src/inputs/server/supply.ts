// What a server does in place of its usual work. All of it is plain data.
import { internetAddressOf } from "./address.ts";
import { parseMessage, requestLineOf } from "./http.ts";
import type { Octets } from "./octets.ts";
import type { NetworkRecording, RecordedHost, RecordedServer } from "./recording.ts";

export const MAX_DATAGRAM_BYTES = 65_507;
const WILDCARDS = ["0.0.0.0", "::"];

/** Something that goes wrong with a reply on its way. */
export interface Fault {
  kind: "close" | "reset" | "stall" | "drip" | "split";
  /** The bytes of each reply that get through first. Without it, `close` also ends the connections that are idle. */
  after?: number;
  /** For a drip: the time between two pieces, in milliseconds. */
  pause?: number;
  /** So many replies on each connection are left alone. */
  spared?: number;
}

export interface Content {
  kind: "content";
  /** To an HTTP request, the body. */
  octets: Octets;
  /** For HTTP. */
  status?: number;
  /** Whether the connection then closes. Left out, it does if the agent waits for that. */
  closes?: boolean;
}

/** A server that has stopped, that has stopped and is back, or that has no fault. */
export interface Condition {
  kind: "refuse" | "restart" | "pass";
}

export type ServerSupply = Fault | Content | Condition;

/** Without either, all requests are meant. */
export interface RequestFilter {
  /** How the request starts, once it is redacted, or how its summary does. */
  request?: Octets;
  /** For HTTP, with any method. Without a query, it is that path with any. */
  path?: string;
}

export interface ServerFeed extends RequestFilter {
  address: string;
  supply: ServerSupply;
}

export interface DatagramFeed {
  /** Left out, each socket on which the agent waits for datagrams. */
  listener?: string;
  datagram: Octets;
}

/** A later one hides an earlier one. */
export type NetworkFeed =
  | ServerFeed
  | DatagramFeed
  | { server: RecordedServer }
  | { host: RecordedHost }
  /** With this, no other address is reached, and no other name is looked up. */
  | { recording: NetworkRecording };

export function isFault(supply: ServerSupply): supply is Fault {
  return !["content", "refuse", "restart", "pass"].includes(supply.kind);
}

export function isForAll({ request, path }: RequestFilter): boolean {
  return request === undefined && path === undefined;
}

/** For HTTP: the method, the target and the body, with a blank between them. Any other request is its own summary. */
export function summaryOf(request: Octets): Octets {
  const line = requestLineOf(request);
  return line ? `${line.method} ${line.target} ${parseMessage(request)?.body ?? ""}` : request;
}

export function accepts({ request: start, path }: RequestFilter, request: Octets): boolean {
  if (start !== undefined) {
    return start === "" ? request === "" : request.startsWith(start) || summaryOf(request).startsWith(start);
  }
  if (path === undefined) return true;
  // A request to a proxy names the host too.
  const target = requestLineOf(request)?.target.replace(/^http:\/\/[^/]*/, "");
  return target === path || target?.split("?")[0] === path;
}

/** `all` are the agent's listeners. One whose port the kernel chose takes what names no other. */
export function isMeantFor(address: string, { listener: fed }: DatagramFeed, all: readonly string[]): boolean {
  if (fed === undefined || fed === address) return true;
  const [first, second] = [internetAddressOf(fed), internetAddressOf(address)];
  if (!first || !second) return false;
  if (second.port === 0) return !all.some((other: string): boolean => internetAddressOf(other)?.port === first.port);
  return first.port === second.port && (first.host === "localhost" || WILDCARDS.includes(second.host));
}
