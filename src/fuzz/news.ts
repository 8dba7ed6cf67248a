// What the workers tell.
import type { HeapState } from "../probe/heap_probe.ts";
import type { Stage } from "./plan.ts";
import type { Report } from "./report.ts";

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
  /** What the probe could do in the last copy. */
  heap?: HeapState;
}

export type News =
  | Progress
  /** A fault is told as soon as it is sure, and again when it has been shrunk. */
  | { kind: "fault"; report: Report; isShrunk: boolean }
  /** A crash that came only once, or only under the probe. */
  | { kind: "doubt"; cause: string; text: string }
  | { kind: "failure"; text: string };
