// A source in words and in JSON.
import { formatError } from "../../codec/format.ts";
import { plural, singleLine } from "../../output/escape.ts";
import { errnoName } from "../../probe/inputs/errors.ts";
import type { Source } from "../../inputs/sources.ts";
import type { Fields } from "../command.ts";

export function kindOf({ kind }: Source): string {
  return kind === "real-path" ? "link" : kind;
}

/** Its size, or what went wrong. */
export function outcomeOf({ error, readError, content, listing, target, status, kind, isOpened }: Source): string {
  if (error !== undefined) return `${formatError(-error)} (${errnoName(error)})`;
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
  };
}
