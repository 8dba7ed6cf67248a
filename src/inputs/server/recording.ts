// What a healthy agent said to its servers, and they to it. All of it is plain data.
import { requestLineOf } from "./http.ts";
import { isText, type Octets, octetsToText } from "./octets.ts";

const LABEL_CHARACTERS = 60;
const ACKNOWLEDGEMENT_BYTES = 32;
// deno-lint-ignore no-control-regex
const TLS_HELLO = /^\x16\x03[\0-\x04][^]{2}\x01/;

export interface ServerExchange {
  /** Without its secrets. Empty for what a server says first. */
  request: Octets;
  /** The last that was seen. */
  reply: Octets;
  /** Whether the server then closed the connection. */
  closes: boolean;
  /** The last request on the same connection that only changed its state, such as the choice of a database. */
  context?: Octets;
}

/** Why copies must talk to the real server. */
export type Obstacle =
  | "tls"
  /** A copy did not get its values from the recording, as when requests hold a nonce. */
  | "unrepeatable"
  | "too-large"
  /** The relay cannot carry it: ICMP, multicast, Unix datagrams. */
  | "direct";

export interface RecordedServer {
  address: string;
  /** Why no connection was ever made, as an errno. */
  error?: number;
  exchanges: ServerExchange[];
  obstacle?: Obstacle;
  /** The shapes of requests that have another number in them each time. */
  varying?: Octets[];
}

export interface RecordedHost {
  name: string;
  canonicalName: string;
  /** None if the lookup failed. */
  addresses: string[];
}

export interface NetworkRecording {
  servers: RecordedServer[];
  hosts: RecordedHost[];
  /** The names and numbers of other lookups, whose answers are not kept. */
  queries: string[];
  /** The addresses on which the agent itself listens. */
  listeners: string[];
}

export function emptyRecording(): NetworkRecording {
  return { servers: [], hosts: [], queries: [], listeners: [] };
}

/** Whether the reply is a mere acknowledgement, which suggests that the request was made for its effect. */
export function setsContext({ request, reply }: Pick<ServerExchange, "request" | "reply">): boolean {
  return request !== "" && reply.length <= ACKNOWLEDGEMENT_BYTES && /^(\d{3} )?\D*$/.test(reply);
}

export function startsTls(request: Octets): boolean {
  return TLS_HELLO.test(request);
}

/** One short line: for HTTP the method and the path. */
export function requestLabel(request: Octets): string {
  const line = requestLineOf(request);
  if (line) return octetsToText(`${line.method} ${line.target}`);
  if (request === "") return "(greeting)";
  const words = isText(request)
    ? octetsToText(
      /^\*\d+\r\n\$/.test(request) ? request.replace(/^[*$]\d+\r\n/gm, "").replaceAll("\r\n", " ") : request,
    )
    : `(${request.length} bytes) ${(request.match(/[ -~]{4,}/g) ?? []).join(" ")}`;
  const label = words.trim().replace(/\s*\n\s*/g, "; ").replace(/\s+/g, " ");
  return label.length > LABEL_CHARACTERS ? `${label.slice(0, LABEL_CHARACTERS)}...` : label;
}
