import type { Octets } from "../../inputs/server/octets.ts";
import type { Values } from "./values.ts";

/** What a healthy agent does with one server. All of it is plain data. */
export interface ServerStudy {
  /** For each request that it makes again and again, by its shape: after how many seconds. "" is for any. */
  periods: Map<Octets, number>;
  /** The most in one fetch. */
  connections: number;
  /** These are PMIDs. Their values were seen to change or go with the server's replies, */
  dependent: Set<number>;
  /** or seen not to. */
  independent: Set<number>;
  /** The same replies give these the same values at any time. */
  stable: Set<number>;
  /** A running agent takes these from the latest reply. */
  refreshed: Set<number>;
  /** With no damage, these still have values after the hours of a long watch. */
  lasting: Set<number>;
  /** What it gives while the server refuses. */
  whileDown: Values;
  /** Whether the agent starts and answers while the server refuses. */
  isOptional?: boolean;
}

export function emptyStudy(): ServerStudy {
  const [dependent, independent, stable, refreshed, lasting] = Array.from({ length: 5 }, () => new Set<number>());
  return {
    periods: new Map(),
    connections: 0,
    dependent,
    independent,
    stable,
    refreshed,
    lasting,
    whileDown: new Map(),
  };
}
