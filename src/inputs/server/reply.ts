// A recorded reply as a text that can be replaced like a file's, with the framing around it kept right.
import { contentOf, parseMessage, requestLineOf, statusOf } from "./http.ts";
import { isText, type Octets } from "./octets.ts";
import type { RecordedServer, ServerExchange } from "./recording.ts";
import { keyOfRequest, shapeOf } from "./replay.ts";
import { accepts, type Content, type RequestFilter, summaryOf } from "./supply.ts";

const OK = 200;
/** A string of Redis's protocol. */
const BULK = /^\$(\d+)\r\n([^]*)\r\n$/;
/** A last line such as "END" or ".", or a NUL. */
const TERMINATOR = /(?<=\n)[A-Z. ]{0,8}\r?\n$|\0$/;
const SHORT_REQUEST_BYTES = 60;

export type Framing =
  | { kind: "http"; status: number }
  | { kind: "bulk" }
  /** `ending` follows the text. Without one, `lastOctet` is what shows that the reply is whole. */
  | { kind: "plain"; ending: Octets; lastOctet: Octets; closes: boolean };

/** Which of a server's replies is meant, and how other text is sent in its place. */
export interface ReplyPlace {
  filter: RequestFilter;
  framing: Framing;
}

export interface ServerReply extends ReplyPlace {
  exchange: ServerExchange;
  /** Nothing for a reply that is not text. */
  text?: Octets;
}

function unframed({ request, reply, closes }: ServerExchange): { framing: Framing; text?: Octets } {
  const status = requestLineOf(request) && statusOf(reply);
  const message = status ? parseMessage(reply) : undefined;
  if (message) return { framing: { kind: "http", status: status! }, text: contentOf(message) };
  const [, length, bulk] = BULK.exec(reply) ?? [];
  if (bulk?.length === Number(length)) return { framing: { kind: "bulk" }, text: bulk };
  const ending = closes ? "" : TERMINATOR.exec(reply)?.[0] ?? "";
  const framing = { kind: "plain", ending, lastOctet: reply.slice(-1), closes } as const;
  return { framing, text: reply.slice(0, reply.length - ending.length) };
}

/** What would leave the agent waiting for more is followed by the end of the connection. */
export function framed(text: Octets, framing: Framing, status?: number): Content {
  if (framing.kind === "http") {
    const chosen = status ?? framing.status;
    return { kind: "content", octets: text, status: chosen === OK && !text.startsWith("HTTP/") ? undefined : chosen };
  }
  if (framing.kind === "bulk") return { kind: "content", octets: `$${text.length}\r\n${text}\r\n` };
  const { ending, lastOctet, closes } = framing;
  const isWhole = ending === "" ? text.endsWith(lastOctet) : ending === "\0" || text.endsWith("\n");
  return { kind: "content", octets: text + ending, closes: closes || !isWhole || undefined };
}

/** The plainest that takes these requests and none of the others. */
function filterFor(own: Octets[], others: Octets[]): RequestFilter {
  const [request] = own;
  const target = requestLineOf(request)?.target;
  const summary = summaryOf(request);
  const starts = [summary.slice(0, SHORT_REQUEST_BYTES), /^\D*/.exec(summary)![0], summary];
  const candidates: RequestFilter[] = [
    ...target?.startsWith("/") ? [{ path: target }, { path: target.split("?")[0] }] : [],
    ...others.length === 0 ? [{}] : [],
    ...starts.filter(Boolean).map((start: Octets): RequestFilter => ({ request: start })),
  ];
  const isExact = (filter: RequestFilter): boolean =>
    own.every((each) => accepts(filter, each)) && !others.some((each) => accepts(filter, each));
  return (request !== "" && candidates.find(isExact)) || { request: summary };
}

/** Requests that have another number in them each time count as one. */
export function identityOfRequest(request: Octets, { varying = [] }: RecordedServer): Octets {
  const shape = shapeOf(keyOfRequest(request));
  return varying.includes(shape) ? shape : summaryOf(request);
}

/** One for each request that got one. */
export function repliesOf(server: RecordedServer): ServerReply[] {
  const groups = [...Map.groupBy(server.exchanges, ({ request }) => identityOfRequest(request, server)).values()];
  const requestsOf = (group: ServerExchange[]): Octets[] => group.map(({ request }): Octets => request);
  const samples = groups.map((group: ServerExchange[]): Octets => group[0].request);
  return groups.filter((group): boolean => group.at(-1)!.reply !== "").map((group: ServerExchange[]): ServerReply => {
    const exchange = group.at(-1)!;
    const { framing, text } = unframed(exchange);
    const filter = filterFor(requestsOf(group), samples.filter((sample): boolean => sample !== group[0].request));
    return { exchange, filter, framing, text: text !== undefined && isText(text) ? text : undefined };
  });
}
