// What an agent reads, and what can stand in its place.
import type { Answer } from "../probe/inputs/feed_table.ts";
import type { Damage, Row } from "./damage/damage.ts";
import type { ReplyPlace } from "./server/reply.ts";
import type { NetworkFeed } from "./server/supply.ts";
import type { Supply } from "./supply.ts";

/** A source, as a feed names it. */
export interface Input {
  kind: "file" | "program" | "server" | "datagram";
  /** An absolute path, a command line, or an address. */
  name: string;
  /** For one of a server's replies, which can then be fed text as a file can. */
  reply?: ReplyPlace;
}

/** A feed as plain data, for the probe's table or for the relay. */
export type FeedEntry = Answer | NetworkFeed;

/** What one kind of source has of its own. */
export interface InputKind {
  /** In the JSON of `feed`. */
  noun: string;
  entryFor(input: Input, supply: Supply): FeedEntry;
  /** Those of the `feed` that does the same. */
  operands(input: Input, supply: Supply): string;
  /** The ways in which it cannot be had at all. */
  absences: readonly Damage[];
  /** The ways in which it fails once it has been opened. `rows` are its healthy text. */
  failures(rows: Row[]): Damage[];
}
