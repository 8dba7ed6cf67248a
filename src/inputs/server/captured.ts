// Servers and host names in a capture. docs/servers.md has the format.
import { latin1 } from "../../codec/text.ts";
import { errnoName, errnoOf } from "../../probe/inputs/errors.ts";
import { type Octets, octetsToBytes, octetsToText, textToOctets } from "./octets.ts";
import type { RecordedHost, RecordedServer, ServerExchange } from "./recording.ts";
import type { NetworkFeed } from "./supply.ts";

const NUMERIC_HOST = /^[\da-f:.]+$/i;

export interface CapturedExchange {
  request: string;
  /** The member that holds it. */
  reply: string;
  closes?: true;
  context?: string;
}

export type NetworkFact =
  | { kind: "server"; name: string; error?: string; exchanges: CapturedExchange[] }
  | { kind: "host"; name: string; canonicalName: string; addresses: string[] };

/** `save` makes a member, and returns its name. */
export function factOfServer(
  { address, error, exchanges }: RecordedServer,
  save: (data: Uint8Array) => string,
): NetworkFact {
  const captured = exchanges.map(({ request, reply, closes, context }): CapturedExchange => ({
    request: octetsToText(request),
    reply: save(octetsToBytes(reply)),
    closes: closes || undefined,
    context: context && octetsToText(context),
  }));
  return {
    kind: "server",
    name: address,
    error: error === undefined ? undefined : errnoName(error),
    exchanges: captured,
  };
}

export function factOfHost(host: RecordedHost): NetworkFact {
  return { kind: "host", ...host };
}

function octetsOf(text: unknown): Octets | undefined {
  return typeof text === "string" ? textToOctets(text) : undefined;
}

function exchangeOf(
  captured: Partial<CapturedExchange> | null,
  files: Map<string, Uint8Array>,
): ServerExchange | undefined {
  const request = octetsOf(captured?.request);
  const reply = files.get(`/${captured?.reply}`);
  if (request === undefined || !reply) return undefined;
  return { request, reply: latin1(reply), closes: captured!.closes === true, context: octetsOf(captured!.context) };
}

/** Nothing for a fact that lacks a part. `files` has the archive's members, by absolute name. */
export function feedOfFact(fact: NetworkFact, files: Map<string, Uint8Array>): NetworkFeed | undefined {
  if (fact.kind === "host") {
    const { name, canonicalName, addresses } = fact;
    const isSound = /^\S+$/.test(canonicalName ?? "") && Array.isArray(addresses) &&
      addresses.every((each) => NUMERIC_HOST.test(each));
    return isSound
      ? { host: { name: name.toLowerCase(), canonicalName: String(canonicalName), addresses } }
      : undefined;
  }
  const exchanges = Array.isArray(fact.exchanges) ? fact.exchanges.map((each) => exchangeOf(each, files)) : [undefined];
  const error = fact.error === undefined ? undefined : errnoOf(String(fact.error));
  const isSound = exchanges.every((each) => each !== undefined) && (error !== undefined || fact.error === undefined);
  return isSound ? { server: { address: fact.name, error, exchanges } } : undefined;
}
