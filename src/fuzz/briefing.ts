// What the workers are told.
import type { Attribute } from "../check/requests.ts";
import type { Desc, Instance } from "../codec/pdu.ts";
import type { Metric } from "../connection/inventory.ts";
import type { Specimen } from "./observed_copy.ts";
import type { Victim } from "./victims.ts";

export interface KnownMetric extends Metric {
  desc: Desc;
}

/** What the survey has shown of the agent. */
export interface Anatomy {
  domain: number;
  /** By PMID. */
  metrics: Map<number, KnownMetric>;
  /** The PMIDs whose fetch alone ends or stalls it. */
  broken: Set<number>;
  /** The first few of each instance domain. */
  instances: Map<number, Instance[]>;
  /** The subtrees whose names it is asked for. */
  subtrees: string[];
  /** `AgentFlag` bits. */
  flags: number;
}

export interface Briefing {
  specimen: Specimen;
  anatomy: Anatomy;
  victims: Victim[];
  seed: number;
  mayStore: boolean;
  /** The names of rules. */
  skips: string[];
  /** How long a healthy copy takes to start. */
  startSeconds: number;
  /** And to answer its slowest request. */
  slowestSeconds: number;
  /** What the agent is told of a client that has none of its own. */
  attributes: Attribute[];
  /** Infinity for none, as for the next. */
  caseLimit: number;
  /** As Date.now counts. */
  endsAt: number;
}
