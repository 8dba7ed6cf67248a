// What a server does in place of its usual work. All of it is plain data.
import { requestLineOf } from "./http.ts";
import type { Octets } from "./octets.ts";
import type { RecordedHost, RecordedServer } from "./recording.ts";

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

/** A server that has stopped, or that has stopped and is back. */
export interface Outage {
  kind: "refuse" | "restart";
}

export type ServerSupply = Fault | Content | Outage;

/** Without either, all requests are meant. */
export interface RequestFilter {
  /** How the request starts, once it is redacted. */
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
export type NetworkFeed = ServerFeed | DatagramFeed | { server: RecordedServer } | { host: RecordedHost };

export function isFault(supply: ServerSupply): supply is Fault {
  return supply.kind !== "content" && supply.kind !== "refuse" && supply.kind !== "restart";
}

export function isForAll({ request, path }: RequestFilter): boolean {
  return request === undefined && path === undefined;
}

export function accepts({ request: start, path }: RequestFilter, request: Octets): boolean {
  if (start !== undefined) return start === "" ? request === "" : request.startsWith(start);
  if (path === undefined) return true;
  // A request to a proxy names the host too.
  const target = requestLineOf(request)?.target.replace(/^http:\/\/[^/]*/, "");
  return target === path || target?.split("?")[0] === path;
}
