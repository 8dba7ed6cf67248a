// What a worker of `audit` is told, and what it tells. All of it is plain data.
import type { Extent } from "../check/account.ts";
import type { FindingKey } from "../findings/finding.ts";
import type { Outcome } from "../findings/outcome.ts";
import type { FeedEntry } from "../inputs/input.ts";

/** Input in the place of the machine's, and the commands that give it. */
export interface FedInput {
  answers: FeedEntry[];
  commands: string[];
}

export interface AgentSettings {
  /** In the place of the Install script's. */
  arguments: string[];
  /** The agent is tested once with each. */
  inputs: FedInput[];
  skips: string[];
  /** Why it is left out, if it is. */
  exclusion?: string;
}

export interface Budget {
  /** These two are for each agent, and shared among its transports and inputs. One of them may be Infinity. */
  fuzzSeconds: number;
  fuzzCases: number;
  /** What `fuzzSeconds` may grow to for an agent with many sources. */
  mostFuzzSeconds: number;
  /** The longest that one `check` may take. */
  checkSeconds: number;
  seed: number;
  /** For one request. Infinity leaves it to `check` and `fuzz`. */
  timeoutSeconds: number;
}

export interface AgentPlace {
  /** For `describeAgent`. */
  operand: string;
  /** The top of its tree, as a real path. Nothing in an installation. */
  root?: string;
}

/** One agent on one transport. */
export interface Job {
  place: AgentPlace;
  /** That of the same agent before the change, if it was there. */
  base?: AgentPlace;
  /** An index into the agent's targets. */
  target: number;
  settings: AgentSettings;
  budget: Budget;
  /** What the baseline has of this agent. */
  recorded: FindingKey[];
}

/** What has come of a job so far. */
export interface JobResult extends Outcome {
  /** Why the agent could not be run. */
  problem?: string;
  /** What was cut short, and why. */
  unfinished?: string;
  extent: Extent;
  /** By rule: why `check` did not apply it, or nothing if it did. Empty until a `check` has come to its end. */
  ruleStates: Map<string, string | undefined>;
  /** Those that have had all of their systematic damage. */
  fuzzedSources: string[];
  cases: number;
  /** How many findings the base has too. They are not among the findings. */
  old: number;
}

export interface Description {
  kind: "description";
  transports: string[];
  /** The program, DSO or script of this job's transport. */
  file?: string;
  namespaceFile?: string;
}

export type JobEvent =
  | Description
  /** The worker has begun something that should be over within so many seconds. */
  | { kind: "phase"; name: string; seconds: number }
  | { kind: "result"; result: JobResult };

export function emptyResult(): JobResult {
  const extent = { metrics: 0, valued: 0, indoms: 0 };
  return { findings: [], notes: [], untested: [], extent, ruleStates: new Map(), fuzzedSources: [], cases: 0, old: 0 };
}
