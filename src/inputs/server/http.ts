// HTTP/1 messages: where one ends, what it says, and how to send other content in the same framing.
import { latin1 } from "../../codec/text.ts";
import { type Octets, octetsToBytes } from "./octets.ts";

const REQUEST_LINE = /^([A-Z]{3,10}) (\S+) HTTP\/1\.[01]\r?\n/;
const STATUS_LINE = /^HTTP\/1\.[01] (\d{3})/;
const HEAD_END = /\r?\n\r?\n/;
const MAX_DECODED_BYTES = 64 << 20;
const REASONS: Record<number, string> = {
  200: "OK",
  204: "No Content",
  301: "Moved Permanently",
  302: "Found",
  304: "Not Modified",
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  429: "Too Many Requests",
  500: "Internal Server Error",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

export interface HttpMessage {
  /** Up to and with the blank line. */
  head: Octets;
  /** Without the framing of chunks. */
  body: Octets;
  /** Of all of it, as it was sent. */
  length: number;
}

export interface HttpRequestLine {
  method: string;
  /** The path and the query. */
  target: string;
}

export function requestLineOf(request: Octets): HttpRequestLine | undefined {
  const [, method, target] = REQUEST_LINE.exec(request) ?? [];
  return method === undefined ? undefined : { method, target };
}

export function statusOf(reply: Octets): number | undefined {
  const status = STATUS_LINE.exec(reply)?.[1];
  return status === undefined ? undefined : Number(status);
}

export function headerOf(head: Octets, name: string): string | undefined {
  return new RegExp(`^${name}:[ \\t]*(.*?)[ \\t]*\\r?$`, "im").exec(head)?.[1];
}

function unchunked(message: Octets, head: Octets): HttpMessage | undefined {
  const sizeLine = /([\da-f]+)[^\n]*\n/iy;
  let body = "";
  for (let at = head.length;;) {
    sizeLine.lastIndex = at;
    const size = parseInt(sizeLine.exec(message)?.[1] ?? "", 16);
    if (Number.isNaN(size)) return undefined;
    if (size === 0) {
      const trailer = /^(?:[^\r\n]+\r?\n)*\r?\n/.exec(message.slice(sizeLine.lastIndex));
      return trailer ? { head, body, length: sizeLine.lastIndex + trailer[0].length } : undefined;
    }
    body += message.slice(sizeLine.lastIndex, sizeLine.lastIndex + size);
    at = message.indexOf("\n", sizeLine.lastIndex + size) + 1;
    if (at === 0) return undefined;
  }
}

function isChunked(head: Octets): boolean {
  return /chunked/i.test(headerOf(head, "transfer-encoding") ?? "");
}

/** Whether the head says where the body ends. Otherwise a reply's ends with the connection. */
export function isDelimited(head: Octets): boolean {
  return isChunked(head) || headerOf(head, "content-length") !== undefined;
}

/** The first message, or nothing while some of it is missing. */
export function parseMessage(message: Octets): HttpMessage | undefined {
  const end = HEAD_END.exec(message);
  if (!end) return undefined;
  const head = message.slice(0, end.index + end[0].length);
  if (isChunked(head)) return unchunked(message, head);
  const unsaid = requestLineOf(head) ? 0 : message.length - head.length;
  const length = head.length + Number(/^\d+$/.exec(headerOf(head, "content-length") ?? "")?.[0] ?? unsaid);
  return length <= message.length ? { head, body: message.slice(head.length, length), length } : undefined;
}

/** The body, uncompressed. Nothing if we cannot do that. */
export function contentOf({ head, body }: HttpMessage): Octets | undefined {
  const encoding = headerOf(head, "content-encoding")?.toLowerCase() ?? "identity";
  if (encoding === "identity") return body;
  const zlib = process.getBuiltinModule("node:zlib");
  try {
    const decode = encoding === "br" ? zlib.brotliDecompressSync : zlib.unzipSync;
    return latin1(decode(octetsToBytes(body), { maxOutputLength: MAX_DECODED_BYTES }));
  } catch {
    return undefined;
  }
}

/** Whether the client expects the server to close the connection after its reply. */
export function asksToClose(request: Octets): boolean {
  const connection = headerOf(parseMessage(request)?.head ?? request, "connection") ?? "";
  return /close/i.test(connection) || (/^\S+ \S+ HTTP\/1\.0/.test(request) && !/keep-alive/i.test(connection));
}

function contentTypeOf(body: Octets): string {
  if (/^\s*<(!doctype html|html)/i.test(body)) return "text/html";
  if (/^\s*<\?xml/.test(body)) return "application/xml";
  return /^\s*(\{|\[\s*[[{"\d\]])/.test(body) ? "application/json" : "text/plain";
}

/** A whole reply to `request`. `usual` is the head of the server's own, whose other headers it keeps if they suit. */
export function httpReply(request: Octets, status: number, body: Octets, closes: boolean, usual?: Octets): Octets {
  const framing = /^(content-(length|encoding|md5)|transfer-encoding|connection|etag|last-modified):/i;
  const isLikeUsual = usual !== undefined && statusOf(usual) === status && contentTypeOf(body) !== "text/html";
  const kept = isLikeUsual
    ? usual.trimEnd().split(/\r?\n/).slice(1).filter((line: string): boolean => !framing.test(line))
    : [`Content-Type: ${contentTypeOf(body)}`];
  const isBodiless = status === 204 || status === 304;
  const head = [
    `HTTP/1.1 ${status} ${REASONS[status] ?? "Status"}`,
    ...kept,
    ...isBodiless ? [] : [`Content-Length: ${body.length}`],
    `Connection: ${closes ? "close" : "keep-alive"}`,
  ];
  return `${head.join("\r\n")}\r\n\r\n${isBodiless || requestLineOf(request)?.method === "HEAD" ? "" : body}`;
}
