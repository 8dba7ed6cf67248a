// The operands of `feed` for a server, a page or a datagram.
import { commandWord, quoteText } from "../../language/quoting.ts";
import { textOperands } from "../text_operands.ts";
import { internetAddressOf } from "./address.ts";
import { type Octets, octetsToText } from "./octets.ts";
import {
  type Content,
  type DatagramFeed,
  isFault,
  type RequestFilter,
  type ServerFeed,
  type ServerSupply,
} from "./supply.ts";

function textOf(octets: Octets): string {
  return ["text", ...textOperands(octetsToText(octets))].join(" ");
}

export function serverOperands(address: string, { path, request }: RequestFilter): string {
  // A URL would be written anew, with other escapes.
  const url = internetAddressOf(address) && URL.parse(`http://${address}${path}`);
  if (path !== undefined && url && url.pathname + url.search === path) {
    return `http ${commandWord(`http://${address}${path}`)}`;
  }
  const filter = path !== undefined
    ? ["path", quoteText(octetsToText(path))]
    : request !== undefined
    ? ["for", quoteText(octetsToText(request))]
    : [];
  return ["server", commandWord(address), ...filter].join(" ");
}

export function contentOptions({ status, closes }: Pick<Content, "status" | "closes">): string[] {
  return [...status ? [`status ${status}`] : [], ...closes ? ["close"] : []];
}

function supplyOperands(supply: ServerSupply): string[] {
  if (supply.kind === "content") return [textOf(supply.octets), ...contentOptions(supply)];
  if (!isFault(supply)) return [supply.kind];
  const options = Object.entries({ after: supply.after, pause: supply.pause, sparing: supply.spared });
  return [supply.kind, ...options.flatMap(([word, number]) => number === undefined ? [] : `${word} ${number}`)];
}

export function serverFeedOperands({ address, supply, ...filter }: ServerFeed): string {
  return [serverOperands(address, filter), ...supplyOperands(supply)].join(" ");
}

export function listenerOperands(listener: string | undefined): string {
  return listener === undefined ? "datagram" : `datagram ${commandWord(listener)}`;
}

export function datagramOperands({ listener, datagram }: DatagramFeed): string {
  return `${listenerOperands(listener)} ${textOf(datagram)}`;
}
