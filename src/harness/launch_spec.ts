import type { FeedEntry } from "../inputs/input.ts";
import type { Target } from "../transports/transport.ts";
import type { Commands } from "./commands.ts";
import type { Attribute } from "./requests.ts";

/** Enough to start copies of an agent in any process, and to say how to open it. It is plain data. */
export interface LaunchSpec {
  target: Target;
  domain?: number;
  /** What every copy reads in the place of the real input. */
  feeds: FeedEntry[];
  /** Those that the user gave. Without any, an agent that asks for them gets what pmcd would send. */
  attributes: readonly Attribute[];
  /** Infinity for none. */
  timeoutSeconds: number;
  /** The commands that make those feeds, and the one that opens the agent. */
  commands: { feeds: string[]; open: string };
}

export function canBeCopied({ kind }: Target): boolean {
  return kind === "pipe" || kind === "dso" || kind === "demo";
}

/** All that a user must type, from the start of dbpmda. */
export function withOpening({ commands: { feeds, open } }: LaunchSpec, { before, after }: Commands): string[] {
  return [...feeds, ...before, open, ...after];
}
