// A source in words and in JSON.
import { formatError } from "../../codec/format.ts";
import type { ServerExchange } from "../../inputs/server/recording.ts";
import { type Obstacle, requestLabel } from "../../inputs/server/recording.ts";
import { identityOfRequest } from "../../inputs/server/reply.ts";
import type { Source } from "../../inputs/sources.ts";
import { plural, singleLine } from "../../output/escape.ts";
import { errnoName } from "../../probe/inputs/errors.ts";
import type { Fields } from "../command.ts";

export function kindOf({ kind }: Source): string {
  return kind === "real-path" ? "link" : kind;
}

const OBSTACLES: Record<Obstacle, string> = {
  "tls": "under TLS, so not recorded",
  "unrepeatable": "cannot be replayed",
  "too-large": "says too much to be recorded",
  "direct": "cannot be relayed, so not recorded",
};

export interface ShownRequest {
  request: string;
  /** Of the reply. */
  bytes: number;
}

/** Each once. */
export function requestsOf({ server }: Source): ShownRequest[] {
  const exchanges = server?.exchanges ?? [];
  const isSaid = ({ request, reply }: ServerExchange): boolean => request !== "" || reply !== "";
  const groups = Map.groupBy(exchanges.filter(isSaid), ({ request }): string => identityOfRequest(request, server!));
  return [...groups.values()].map((group: ServerExchange[]): ShownRequest => {
    const { request, reply } = group.at(-1)!;
    return { request: requestLabel(request), bytes: reply.length };
  });
}

/** Its size, or what went wrong. */
export function outcomeOf(source: Source): string {
  const { error, readError, content, listing, target, status, kind, isOpened, server } = source;
  if (error !== undefined) return `${formatError(-error)} (${errnoName(error)})`;
  if (kind === "listener") return "the agent listens there";
  if (server) return server.obstacle ? OBSTACLES[server.obstacle] : plural(requestsOf(source).length, "request");
  if (listing) return listing.size === 1 ? "1 entry" : `${listing.size} entries`;
  if (target !== undefined) return `leads to ${singleLine(target)}`;
  if (readError !== undefined && !content) {
    return `cannot be read: ${formatError(-readError)} (${errnoName(readError)})`;
  }
  if (!content) return isOpened ? "a device, a stream or too large to keep" : "exists";
  const size = plural(content.length, "byte");
  if (kind !== "program" || status === 0) return size;
  return `${size}, ${status === undefined ? "still running" : `exit status ${status}`}`;
}

/** A line for each of the first requests. */
export function requestLines(source: Source, limit: number): string[] {
  const requests = requestsOf(source);
  const lines = requests.slice(0, limit).map(({ request, bytes }): string =>
    `${singleLine(request)}: ${plural(bytes, "byte")}`
  );
  return requests.length > limit ? [...lines, `and ${requests.length - limit} more`] : lines;
}

export function sourceRecord(source: Source): Fields {
  const { name, content, listing, target, status, error, readError } = source;
  return {
    kind: kindOf(source),
    name,
    bytes: content?.length,
    entries: listing?.size,
    target,
    status,
    error: error && errnoName(error),
    readError: readError && errnoName(readError),
    requests: source.server && requestsOf(source).map((each) => ({ ...each })),
    obstacle: source.server?.obstacle,
  };
}
