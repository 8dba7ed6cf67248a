// What goes wrong with a server as a whole, and with its connections. The text of each reply is damaged like a file's.
import type { Damage, DamageKind } from "../damage/damage.ts";
import { carriesDatagrams } from "./address.ts";
import { isDelimited, parseMessage } from "./http.ts";
import type { Octets } from "./octets.ts";
import type { RecordedServer } from "./recording.ts";
import { keyOfRequest, shapeOf } from "./replay.ts";
import { framed, repliesOf, type ServerReply } from "./reply.ts";
import type { Fault, RequestFilter, ServerSupply } from "./supply.ts";

const MOST_REPLIES = 8;
/** A shorter reply is split at every byte. */
const MOST_SPLITS = 300;
const MOST_CUTS = 24;
/** Such a reply, mostly one number, hardly ever comes apart. */
const TINY_REPLY_BYTES = 12;
/** For replies that we cannot read, such as those under TLS: within a header, and within a record. */
const BLIND_OFFSETS = [1, 5, 40, 200];
const ERROR_STATUSES = [500, 404, 401, 429, 502];

/** Its numbers are what a careless parser takes for values. */
function errorPage(title: string): Octets {
  return `<!DOCTYPE html>\n<html><head><title>${title}</title></head>\n<body><h1>${title}</h1>\n` +
    "<p>We expect to be back in 45 minutes, at 17:30 on 2031-11-28. Ticket 86753.</p>\n</body></html>\n";
}

export function serverDamage(kind: DamageKind, supply: ServerSupply, filter: RequestFilter = {}): Damage {
  return { kind, size: 1, rows: [], supply: { kind: "server", supply, filter } };
}

export const NO_FAULT: Damage = serverDamage("intact", { kind: "pass" });
export const REFUSAL: Damage = { ...serverDamage("refused", { kind: "refuse" }), cure: NO_FAULT };

function isTiny({ exchange }: ServerReply): boolean {
  return exchange.reply.length <= TINY_REPLY_BYTES;
}

function headLengthOf({ exchange, framing }: ServerReply): number {
  return framing.kind === "http" ? parseMessage(exchange.reply)!.head.length : 0;
}

/** The offsets within numbers, where a part still looks like a value, from the last back. */
function offsetsInNumbers(reply: ServerReply): number[] {
  const start = headLengthOf(reply);
  const numbers = [...reply.exchange.reply.slice(start).matchAll(/\d{2,}/g)];
  return numbers.map(({ 0: digits, index }): number => start + index + digits.length - 1).reverse();
}

function evenlySpaced(offsets: number[], count: number): number[] {
  return offsets.filter((_, index: number): boolean => index % Math.ceil(offsets.length / count) === 0);
}

/** The likeliest to do harm first. */
function offsetsIn(reply: ServerReply, most: number): number[] {
  const { length } = reply.exchange.reply;
  const numbers = offsetsInNumbers(reply);
  const count = Math.min(length, most);
  const offsets = [
    ...numbers.slice(0, 1),
    length >> 1,
    headLengthOf(reply),
    ...[1, 2, 3].flatMap((distance: number): number[] => [length - distance, distance]),
    ...evenlySpaced(numbers, most / 3),
    ...Array.from({ length: count }, (_, index: number): number => Math.floor(index * length / count)),
  ];
  return [...new Set(offsets)].filter((offset): boolean => offset > 0 && offset < length).slice(0, most);
}

/** Whether the framing shows that something is missing. At most a lost newline does where the end closes a reply. */
function showsCut(
  { exchange: { reply, closes }, framing, text }: ServerReply,
  after: number,
): "surely" | "barely" | "no" {
  const head = framing.kind === "http" ? parseMessage(reply)!.head : undefined;
  const isFramed = head === undefined ? framing.kind === "bulk" || !closes : isDelimited(head) || after < head.length;
  if (isFramed || /^\s*[{[]\s*["{]/.test(text ?? "")) return "surely";
  return reply.endsWith("\n") && reply[after - 1] !== "\n" ? "barely" : "no";
}

function errorReplies({ filter, framing, text }: ServerReply): Damage[] {
  if (framing.kind !== "http") {
    const line = framing.kind === "bulk"
      ? "-ERR 503 busy, try again in 45 seconds"
      : "ERROR 503 busy, try again in 45 seconds";
    return [serverDamage("errorReply", { kind: "content", octets: `${line}\r\n`, closes: true }, filter)];
  }
  const page = (status: number): Damage =>
    serverDamage("errorStatus", { kind: "content", octets: errorPage(`Error ${status}`), status }, filter);
  return [
    serverDamage("htmlPage", { kind: "content", octets: errorPage("Down for maintenance") }, filter),
    { ...page(503), cure: serverDamage("intact", framed(text!, framing), filter) },
    ...ERROR_STATUSES.map(page),
    serverDamage("errorStatus", { kind: "content", octets: '{"error": "busy", "code": 503}', status: 503 }, filter),
    ...[204, 503].map((status) => serverDamage("errorStatus", { kind: "content", octets: "", status }, filter)),
  ];
}

const KINDS = { close: "cutReply", reset: "reset", stall: "stalled", split: "split", drip: "dripping" } as const;

function faultAt(kind: Fault["kind"], after: number, filter?: RequestFilter, spared?: number): Damage {
  return serverDamage(KINDS[kind], { kind, after, spared }, filter);
}

function faultIn(reply: ServerReply, kind: Fault["kind"], after: number): Damage {
  const sign = kind === "close" ? showsCut(reply, after) : "surely";
  const isDoubtful = sign === "barely" || isTiny(reply);
  return { ...faultAt(kind, after, reply.filter), isDoubtful, isUnseen: sign === "no" };
}

export interface ConnectionDamage {
  /** Each kind once. A short run tries these before anything else. */
  first: Damage[];
  rest: Damage[];
}

function blindDamage(): ConnectionDamage {
  const at = (kind: Fault["kind"], offsets: number[]): Damage[] =>
    [1, undefined].flatMap((spared) => offsets.map((after: number): Damage => faultAt(kind, after, {}, spared)));
  return { first: at("close", [5]), rest: [...at("split", BLIND_OFFSETS), ...at("reset", [5]), ...at("stall", [5])] };
}

function replyDamage(replies: ServerReply[]): ConnectionDamage {
  const each = (kind: Fault["kind"], most: number, from: number, to?: number): Damage[] =>
    replies.flatMap((reply) => offsetsIn(reply, most).slice(from, to).map((after) => faultIn(reply, kind, after)));
  const errors = replies.filter(({ text }): boolean => text !== undefined).map(errorReplies);
  return {
    first: [
      ...errors.flatMap((all) => all.slice(0, 2)),
      ...each("split", MOST_SPLITS, 0, 2),
      ...each("close", MOST_CUTS, 0, 2),
    ],
    rest: [
      { ...serverDamage("split", { kind: "drip", pause: 0 }), isDoubtful: replies.every(isTiny) },
      ...[...each("reset", MOST_CUTS, 1, 2), ...each("stall", MOST_CUTS, 1, 2)].map((damage) => ({
        ...damage,
        cure: NO_FAULT,
      })),
      ...errors.flatMap((all) => all.slice(2)),
      ...each("close", MOST_CUTS, 2),
      ...each("split", MOST_SPLITS, 2),
    ],
  };
}

/** Those have most to parse. */
function longest(replies: ServerReply[]): ServerReply[] {
  return replies.sort((a, b): number => b.exchange.reply.length - a.exchange.reply.length).slice(0, MOST_REPLIES);
}

const RESTART = serverDamage("restarted", { kind: "restart" });
const CLOSED = { ...serverDamage("closed", { kind: "close", after: 0 }), cure: NO_FAULT };
const RESET = { ...serverDamage("reset", { kind: "reset" }), cure: NO_FAULT };
const STALLED = { ...serverDamage("stalled", { kind: "stall" }), cure: NO_FAULT };

/** `repeated` are the shapes of the requests that a running agent makes again. */
export function midRunDamage(server: RecordedServer, repeated: readonly Octets[]): ConnectionDamage {
  if (carriesDatagrams(server.address) || server.obstacle === "direct") return { first: [REFUSAL], rest: [] };
  if (repeated.length === 0) return { first: [RESTART], rest: [] };
  const isRepeated = ({ exchange }: ServerReply): boolean => repeated.includes(shapeOf(keyOfRequest(exchange.request)));
  const { first, rest } = server.obstacle ? blindDamage() : replyDamage(longest(repliesOf(server).filter(isRepeated)));
  return {
    first: [RESTART, REFUSAL, ...first.slice(0, 1), STALLED, CLOSED, RESET, ...first.slice(1)],
    rest: [serverDamage("dripping", { kind: "drip" }), ...rest],
  };
}

export function startUpDamage(server: RecordedServer): Damage[] {
  if (carriesDatagrams(server.address) || server.obstacle === "direct") return [REFUSAL];
  const cuts = longest(server.obstacle ? [] : repliesOf(server)).flatMap((reply) =>
    offsetsIn(reply, 2).map((after) => faultAt("close", after, reply.filter))
  );
  return [REFUSAL, CLOSED, RESET, ...cuts, STALLED];
}
