// What the workers of `fuzz` are told, and what they tell.
import type { AgentModel } from "../harness/agent_model.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import type { Proof, Waits } from "../harness/reproducer.ts";
import type { HeapState } from "../probe/heap_probe.ts";
import type { Stage } from "./plan.ts";
import type { FuzzTarget } from "./targets.ts";
import type { ServerStudy } from "../harness/servers/server_study.ts";
import type { Input } from "../inputs/input.ts";

export interface FuzzConfig {
  /** Its attributes are those of a client that has none of its own. */
  spec: LaunchSpec;
  model: AgentModel;
  /** The PMIDs whose fetch alone ends or stalls the agent. */
  broken: Set<number>;
  /** `AgentFlag` bits. */
  flags: number;
  targets: FuzzTarget[];
  /** By address. */
  studies: Map<string, ServerStudy>;
  /** Those that have no recording. */
  realServers: Input[];
  /** Whether the agent does not start without those, so that nothing else can be tried. */
  needsRealServers: boolean;
  seed: number;
  mayStore: boolean;
  /** The names of rules. */
  skips: string[];
  waits: Required<Waits>;
  /** Infinity for none, as for the next. */
  caseLimit: number;
  /** As Date.now counts. */
  endsAt: number;
}

/** What a job has got through since it last said so. */
export interface Progress {
  kind: "progress";
  /** An index into the targets. Left out, the cases were sequences of requests. */
  target?: number;
  stage?: Stage;
  /** Whether the source has now had the last of its systematic damage at that stage. */
  endsStage?: boolean;
  cases: number;
  /** Those in which the agent read the damaged source. */
  delivered: number;
  /** Spent on those cases, and not on what they found. */
  seconds: number;
  /** What the probe could do in the last copy. */
  heap?: HeapState;
}

export interface ProofEvent {
  kind: "proof";
  /** The key under which the workers have claimed its cause. */
  identity: string;
  proof: Proof;
  /** A proof is told as soon as it is sure, and again when it has been shrunk. */
  shrunk: "not yet" | "partly" | "wholly";
}

export type WorkerEvent =
  | Progress
  | ProofEvent
  /** A crash that came only once, or only under the probe. */
  | { kind: "doubt"; identity: string; text: string };
