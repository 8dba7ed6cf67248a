// What discovery finds out about an agent. All of it is plain data.
import type { NamespaceFlaw } from "../../pmns/flaws.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import type { Instrument } from "../../transports/instrument.ts";
import type { DaemonTarget, DsoTarget } from "../../transports/transport.ts";

export type AgentTarget = DaemonTarget | DsoTarget;

export interface RunnableAgent {
  name: string;
  /** Where its own files are, as an absolute path. */
  folder: string;
  domain: number | undefined;
  names: Leaf[];
  /** Only the running agent can tell its names. */
  mustAskForNames: boolean;
  /** The file that the names came from; for a script that was asked, the script. */
  namespaceFile?: string;
  namespaceFlaws: readonly NamespaceFlaw[];
  /** One for each transport that it has. The first is the one that `open agent` takes. */
  targets: AgentTarget[];
  /** The libraries that it takes from its own tree. */
  libraries: string[];
  /** How it runs otherwise than it would once installed. */
  notes: string[];
}

export interface UnrunnableAgent {
  name: string;
  /** Why it cannot be run. */
  problem: string;
}

export type AgentDescription = RunnableAgent | UnrunnableAgent;

export interface DiscoveryOptions {
  /** Where it says so, the names of an agent in pmcd.conf are not sought. */
  hasNamesFor?(domain: number): boolean;
  /** For the one run of a script that asks it for its names. They are closed after it. */
  instruments?(): Instrument[];
}
