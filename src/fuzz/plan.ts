// The order of the work. Each worker goes through the same list, and takes the next job that nobody has.
import { canDamageAtRandom, systematicDamage } from "./damage/catalogue.ts";
import type { Victim } from "./victims.ts";

/** Cases in a job. One at start-up needs a copy of the agent to itself, and so costs as much as dozens of others. */
const BATCH = { "mid-run": 80, "start-up": 4, "requests": 20 } as const;
const JOBS_BETWEEN_REQUESTS = 12;

export type Stage = "start-up" | "mid-run";

export type Job =
  /** `from` counts in the victim's systematic damage, of which there is `total`. */
  | { kind: "systematic"; victim: number; stage: Stage; from: number; count: number; total: number }
  | { kind: "random"; victim: number; stage: Stage; count: number }
  /** The fetches that the agent did not survive in the survey. */
  | { kind: "broken"; count: number }
  | { kind: "requests"; count: number };

const REQUESTS: Job = { kind: "requests", count: BATCH.requests };

export function stagesOf({ isRepeated }: Victim): Stage[] {
  return isRepeated ? ["mid-run", "start-up"] : ["start-up"];
}

/** The stage at which a source is usually read gets all the damage, and the other only the most common. */
export function depthAt(victim: Victim, stage: Stage): "common" | "all" {
  return victim.isLeader && stage === stagesOf(victim)[0] ? "all" : "common";
}

/** A batch for each source in turn, so that a short run has tried them all. */
function* rounds(victims: readonly Victim[], areLeaders: boolean): Generator<Job> {
  let lanes = [0, 1].flatMap((rank: number) =>
    [...victims.entries()].filter(([, victim]) => victim.isLeader === areLeaders && stagesOf(victim)[rank])
      .map(([index, victim]) => ({ index, victim, stage: stagesOf(victim)[rank], from: 0, total: -1 }))
  );
  for (; lanes.length > 0; lanes = lanes.filter(({ from, total }): boolean => from < total)) {
    for (const lane of lanes) {
      const { index, victim, stage, from } = lane;
      if (from === 0) lane.total = systematicDamage(victim, depthAt(victim, stage)).length;
      const count = Math.min(BATCH[stage], lane.total - from);
      lane.from += count;
      yield { kind: "systematic", victim: index, stage, from, count, total: lane.total };
    }
  }
}

function* damageJobs(victims: readonly Victim[], brokenCount: number): Generator<Job> {
  if (brokenCount > 0) yield { kind: "broken", count: Math.min(brokenCount, BATCH.requests) };
  yield* rounds(victims, true);
  yield* rounds(victims, false);
  const texts = [...victims.entries()].filter(([, victim]): boolean => victim.isLeader && canDamageAtRandom(victim));
  while (true) {
    for (const [index, victim] of texts) {
      for (const stage of stagesOf(victim)) yield { kind: "random", victim: index, stage, count: BATCH[stage] };
    }
    yield REQUESTS;
  }
}

/** It ends only with a limit on the cases. */
export function* jobsFor(victims: readonly Victim[], brokenCount: number, caseLimit: number): Generator<Job> {
  let left = caseLimit;
  let number = 0;
  for (const next of damageJobs(victims, brokenCount)) {
    for (const job of number++ % JOBS_BETWEEN_REQUESTS === 1 ? [REQUESTS, next] : [next]) {
      yield { ...job, count: Math.min(job.count, left) };
      if ((left -= job.count) <= 0) return;
    }
  }
}
