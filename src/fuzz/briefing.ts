// What the workers are told, and what they tell.
import type { Attribute } from "../check/requests.ts";
import type { Stage } from "./plan.ts";
import type { Desc, Instance } from "../codec/pdu.ts";
import type { Metric } from "../connection/inventory.ts";
import type { Report } from "./report.ts";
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

/** What a job has got through since it last said so. */
export interface Progress {
  kind: "progress";
  /** Left out, the cases were sequences of requests. */
  victim?: number;
  stage?: Stage;
  /** Whether the source has now had the last of its systematic damage at that stage. */
  endsLane?: boolean;
  cases: number;
  /** Those in which the agent read the damaged source. */
  delivered: number;
  /** Spent on those cases, and not on what they found. */
  seconds: number;
}

export type News =
  | Progress
  /** A fault is told as soon as it is sure, and again when it has been shrunk. */
  | { kind: "fault"; report: Report; isShrunk: boolean }
  /** A crash that came only once, or only under the probe. */
  | { kind: "doubt"; cause: string; text: string }
  | { kind: "failure"; text: string };
