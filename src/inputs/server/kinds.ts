// Servers, and the sockets on which an agent waits for datagrams, as kinds of source.
import { latin1 } from "../../codec/text.ts";
import type { Input, InputKind } from "../input.ts";
import type { Supply } from "../supply.ts";
import { datagramOperands, serverFeedOperands } from "./command.ts";
import { framed } from "./reply.ts";
import { type DatagramFeed, MAX_DATAGRAM_BYTES, type ServerFeed } from "./supply.ts";

function serverFeedOf({ name, reply }: Input, supply: Supply): ServerFeed {
  if (supply.kind === "server") return { address: name, ...supply.filter, supply: supply.supply };
  if (supply.kind !== "text" || !reply) throw new TypeError(`${name} cannot be fed as a file is`);
  return { address: name, ...reply.filter, supply: framed(latin1(supply.bytes), reply.framing) };
}

function datagramFeedOf({ name }: Input, supply: Supply): DatagramFeed {
  if (supply.kind !== "text") throw new TypeError(`${name} takes only datagrams`);
  return { listener: name, datagram: latin1(supply.bytes.subarray(0, MAX_DATAGRAM_BYTES)) };
}

/** What goes wrong with its connections is in damage.ts. */
export const SERVER_INPUT: InputKind = {
  noun: "server",
  entryFor: serverFeedOf,
  operands: (input, supply): string => serverFeedOperands(serverFeedOf(input, supply)),
  absences: [],
  failures: () => [],
};

export const DATAGRAM_INPUT: InputKind = {
  noun: "datagram",
  entryFor: datagramFeedOf,
  operands: (input, supply): string => datagramOperands(datagramFeedOf(input, supply)),
  absences: [],
  failures: () => [],
};
