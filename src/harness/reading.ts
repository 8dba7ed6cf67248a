import type { Metric } from "../connection/inventory.ts";
import type { Source } from "../inputs/sources.ts";

/** When, and for what, an agent reads one source. */
export interface Reading {
  source: Source;
  isAtStart: boolean;
  metrics: Metric[];
  /** Whether a running agent reads it again. */
  isRepeated: boolean;
  /** For a server or a reply that is repeated: the seconds that must pass before the agent asks again. */
  period?: number;
}
