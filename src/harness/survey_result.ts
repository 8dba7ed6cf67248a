// What a survey is told, and what it finds.
import type { FeedEntry } from "../inputs/input.ts";
import type { NetworkRecording } from "../inputs/server/recording.ts";
import type { Namespace } from "../pmns/namespace.ts";
import type { AgentModel } from "./agent_model.ts";
import type { Reading } from "./reading.ts";
import type { ServerStudy } from "./servers/server_study.ts";

export interface SurveyOptions {
  namespace: Namespace;
  subtrees: string[];
  /** As performance.now counts. From then on, the metrics of a cluster are fetched together. */
  hurryAt?: number;
  /** From then on, no metric is fetched and no instance is listed. */
  stopAt?: number;
  progress(subject: string): void;
}

export interface Survey {
  /** It has the first few instances of each domain. */
  model: AgentModel;
  /** The PMIDs whose fetch alone ended or stalled the agent, and then those left out for fear of the same. */
  broken: Set<number>;
  /** The PMIDs that gave a value. */
  valued: Set<number>;
  /** By name. */
  readings: Reading[];
  /** What its servers said. */
  recording: NetworkRecording;
  /** By address. */
  studies: Map<string, ServerStudy>;
  /** To follow the user's feeds: with these a copy gets the recording, and can reach nothing that is not in it. */
  networkFeeds: FeedEntry[];
  notes: string[];
  /** The functions, such as statfs, from which the agent got input that cannot be fed. */
  calls: string[];
  /** `AgentFlag` bits. */
  flags: number;
  /** Left out if no copy started. */
  startSeconds?: number;
  /** Of the requests that were answered. */
  slowestSeconds: number;
}
