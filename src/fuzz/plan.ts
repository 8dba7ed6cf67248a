// The order of the work. Each worker goes through the same list, and takes the next job that nobody has.
import { canDamageAtRandom, systematicDamage } from "../inputs/damage/catalogue.ts";
import type { FuzzTarget } from "./targets.ts";

/** Cases in a job. One at start-up needs a copy of the agent to itself, and so costs as much as dozens of others. */
const BATCH = { "mid-run": 80, "start-up": 4, "requests": 20 } as const;
const JOBS_BETWEEN_REQUESTS = 12;

export type Stage = "start-up" | "mid-run";

export type Job =
  /** `from` counts in the target's systematic damage, of which there is `total`. */
  | { kind: "systematic"; target: number; stage: Stage; from: number; count: number; total: number }
  | { kind: "random"; target: number; stage: Stage; count: number }
  /** The fetches that the agent did not survive in the survey. */
  | { kind: "broken"; count: number }
  | { kind: "requests"; count: number };

const REQUESTS: Job = { kind: "requests", count: BATCH.requests };

export function stagesOf({ isRepeated }: FuzzTarget): Stage[] {
  return isRepeated ? ["mid-run", "start-up"] : ["start-up"];
}

/** The stage at which a source is usually read gets all the damage, and the other only the most common. */
export function depthAt(target: FuzzTarget, stage: Stage): "common" | "all" {
  return target.isLeader && stage === stagesOf(target)[0] ? "all" : "common";
}

/** A batch for each source in turn, so that a short run has tried them all. */
function* rounds(targets: readonly FuzzTarget[], areLeaders: boolean): Generator<Job> {
  let lanes = [0, 1].flatMap((rank: number) =>
    [...targets.entries()].filter(([, target]) => target.isLeader === areLeaders && stagesOf(target)[rank])
      .map(([index, target]) => ({ index, target, stage: stagesOf(target)[rank], from: 0, total: -1 }))
  );
  for (; lanes.length > 0; lanes = lanes.filter(({ from, total }): boolean => from < total)) {
    for (const lane of lanes) {
      const { index, target, stage, from } = lane;
      if (from === 0) lane.total = systematicDamage(target, depthAt(target, stage)).length;
      const count = Math.min(BATCH[stage], lane.total - from);
      lane.from += count;
      yield { kind: "systematic", target: index, stage, from, count, total: lane.total };
    }
  }
}

function* damageJobs(targets: readonly FuzzTarget[], brokenCount: number): Generator<Job> {
  if (brokenCount > 0) yield { kind: "broken", count: Math.min(brokenCount, BATCH.requests) };
  yield* rounds(targets, true);
  yield* rounds(targets, false);
  const texts = [...targets.entries()].filter(([, target]): boolean => target.isLeader && canDamageAtRandom(target));
  while (true) {
    for (const [index, target] of texts) {
      for (const stage of stagesOf(target)) yield { kind: "random", target: index, stage, count: BATCH[stage] };
    }
    yield REQUESTS;
  }
}

/** It ends only with a limit on the cases. */
export function* jobsFor(targets: readonly FuzzTarget[], brokenCount: number, caseLimit: number): Generator<Job> {
  let left = caseLimit;
  let number = 0;
  for (const next of damageJobs(targets, brokenCount)) {
    for (const job of number++ % JOBS_BETWEEN_REQUESTS === 1 ? [REQUESTS, next] : [next]) {
      yield { ...job, count: Math.min(job.count, left) };
      if ((left -= job.count) <= 0) return;
    }
  }
}
