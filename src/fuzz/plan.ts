// The order of the work. Each worker goes through the same list, and takes the next job that nobody has.
import { canDamageAtRandom, systematicDamage } from "../inputs/damage/catalogue.ts";
import type { FuzzTarget } from "./targets.ts";
import type { Damage } from "../inputs/damage/damage.ts";

/** Cases in a job. One at start-up needs a copy of the agent to itself, and so costs as much as dozens of others. */
const BATCH = {
  "mid-run": 80,
  "start-up": 4,
  "requests": 20,
  "mixed": 8,
  "allocations": 12,
  "replies": 400,
  "failures": { "mid-run": 20, "start-up": 2 },
} as const;
/** With more sources than `above`, the second round is of so many cases, so that a short run gets through it. */
const SECOND_ROUND = { above: 8, cases: 8 };
/** With more sources than this, only those that stand for their family are in the first round. */
const MOST_IN_FIRST_ROUND = 500;
const JOBS_BETWEEN_OTHERS = 12;

export type Stage = "start-up" | "mid-run";

/** Special clients name a container or another user. */
export type Askers = "usual" | "special" | "all";

export type Job =
  /** `from` counts in the target's systematic damage. The stage is done after the job that `endsStage`. */
  | {
    kind: "systematic";
    target: number;
    stage: Stage;
    askers: Askers;
    from: number;
    count: number;
    endsStage: boolean;
  }
  | { kind: "random"; target: number; stage: Stage; count: number }
  /** Sequences of requests, with damage between them. */
  | { kind: "mixed"; target: number; count: number }
  /** The fetches that the agent did not survive in the survey. */
  | { kind: "broken"; count: number }
  /** `group` counts in the agent's groups of requests, and `from` in the allocations of that group. */
  | { kind: "allocations"; group: number; from: number; count: number }
  | { kind: "requests"; count: number };

export interface PlanSize {
  brokenCount: number;
  /** How many groups of requests there are to fail allocations in. */
  groupCount: number;
  /** Infinity for none. */
  caseLimit: number;
  hasSpecialClients?: boolean;
  /** Whether the systematic damage is all that can be done. */
  hasOnlyDamage?: boolean;
}

/** How far the systematic damage of one source has got at one stage. */
interface Cursor {
  target: number;
  stage: Stage;
  /** With "usual", another cursor follows for the special clients. */
  askers: Askers;
  from: number;
  total?: number;
}

const REQUESTS: Job = { kind: "requests", count: BATCH.requests };

export function stagesOf({ kind, isRepeated }: FuzzTarget): Stage[] {
  if (kind === "datagram") return ["mid-run"];
  return isRepeated ? ["mid-run", "start-up"] : ["start-up"];
}

/** The stage at which a source is usually read gets all the damage, and the other only the most common. */
function depthAt(target: FuzzTarget, stage: Stage): "common" | "all" {
  return target.isLeader && stage === stagesOf(target)[0] ? "all" : "common";
}

/** A fresh agent parses a reply that it asks for again and again just as a running one does, at far greater cost. */
function isSampled({ reply, isRepeated, isAtStart }: FuzzTarget, stage: Stage): boolean {
  return stage === "start-up" && reply !== undefined && isRepeated && !isAtStart;
}

/** All that is tried systematically, in order. */
export function damageAt(target: FuzzTarget, stage: Stage): Damage[] {
  const all = target.failures?.[stage] ?? systematicDamage(target, depthAt(target, stage));
  return isSampled(target, stage) ? [...Map.groupBy(all, ({ kind }) => kind).values()].map(([first]) => first) : all;
}

/** The next `size` cases of each cursor that has any left. */
function* round(targets: readonly FuzzTarget[], cursors: Cursor[], size: number): Generator<Job> {
  for (const cursor of cursors) {
    const { target, stage, askers, from } = cursor;
    const total = cursor.total ??= damageAt(targets[target], stage).length;
    const count = Math.min(size, targets[target].failures ? BATCH.failures[stage] : BATCH[stage], total - from);
    cursor.from += count;
    const endsStage = cursor.from === total && askers !== "usual";
    if (count > 0) yield { kind: "systematic", target, stage, askers, from, count, endsStage };
  }
}

function isUnfinished({ from, total = Infinity }: Cursor): boolean {
  return from < total;
}

function* remainingDamage(targets: readonly FuzzTarget[], leaders: Cursor[], followers: Cursor[]): Generator<Job> {
  for (const cursors of [leaders, followers]) {
    while (cursors.some(isUnfinished)) {
      yield* round(targets, cursors, Infinity);
    }
  }
  const texts = leaders.filter(({ target, stage }): boolean =>
    canDamageAtRandom(targets[target]) && !isSampled(targets[target], stage)
  );
  while (true) {
    for (const { target, stage } of texts) {
      const isQuickReply = stage === "mid-run" && targets[target].reply && targets[target].period === 0;
      yield { kind: "random", target, stage, count: isQuickReply ? BATCH.replies : BATCH[stage] };
    }
    yield REQUESTS;
  }
}

function isMixable({ isLeader, isRepeated, failures, period }: FuzzTarget): boolean {
  return isLeader && isRepeated && !failures && !period;
}

/** Those that are not the damage of one source, a few of each kind at a time. */
function* otherJobs(targets: readonly FuzzTarget[], groupCount: number): Generator<Job[]> {
  const mixable = [...targets.keys()].filter((index): boolean => isMixable(targets[index]));
  for (let turn = 0;; turn++) {
    const from = Math.floor(turn / groupCount) * BATCH.allocations;
    const allocations: Job = { kind: "allocations", group: turn % groupCount, from, count: BATCH.allocations };
    const mixed: Job = { kind: "mixed", target: mixable[turn % mixable.length], count: BATCH.mixed };
    yield [
      ...groupCount > 0 ? [allocations] : [],
      ...mixable.length > 0 ? [mixed] : [],
      ...turn % 2 === 1 ? [REQUESTS] : [],
    ];
  }
}

function* allJobs(
  targets: readonly FuzzTarget[],
  { brokenCount, groupCount, hasOnlyDamage, hasSpecialClients }: PlanSize,
): Generator<Job> {
  const isLarge = targets.length > SECOND_ROUND.above;
  const cursorsAt = (rank: number): Cursor[] =>
    targets.flatMap((each: FuzzTarget, target: number): Cursor[] => {
      const stage = stagesOf(each)[rank];
      // Special clients make a case three times as dear, so in a large agent theirs come later.
      const isSplit = isLarge && hasSpecialClients && stage === "mid-run" && !each.failures;
      return stage ? [{ target, stage, askers: isSplit ? "usual" : "all", from: 0 }] : [];
    });
  const usual = cursorsAt(0);
  const special = usual.flatMap((cursor): Cursor[] =>
    cursor.askers === "usual" ? [{ ...cursor, askers: "special" }] : []
  );
  const isLeading = ({ target }: Cursor): boolean => targets[target].isLeader;
  const all = [...usual, ...cursorsAt(1), ...special];
  const leaders = all.filter(isLeading);
  if (hasOnlyDamage) {
    while (all.some(isUnfinished)) yield* round(targets, all, Infinity);
    return;
  }
  if (brokenCount > 0) yield { kind: "broken", count: Math.min(brokenCount, BATCH.requests) };
  const firsts = targets.length > MOST_IN_FIRST_ROUND ? usual.filter(isLeading) : usual;
  // An agent without a timeout also hangs on a damaged reply, but a stall says more clearly why.
  const isReply = ({ target }: Cursor): boolean => targets[target].reply !== undefined;
  yield* round(targets, firsts.filter((cursor): boolean => !isReply(cursor)), 1);
  // Most of these take a copy of their own, so they are shared out in pairs.
  const isUrgent = ({ target, from }: Cursor): boolean => from < (targets[target].failures?.urgent ?? 0);
  while (usual.some(isUrgent)) yield* round(targets, usual.filter(isUrgent), 2);
  yield* round(targets, firsts.filter(isReply), 1);
  yield REQUESTS;
  yield* isLarge ? round(targets, usual.filter(isLeading), SECOND_ROUND.cases) : round(targets, leaders, Infinity);
  const others = otherJobs(targets, groupCount);
  let number = 0;
  for (const job of remainingDamage(targets, leaders, all.filter((cursor): boolean => !isLeading(cursor)))) {
    // Without sources there is time for nothing else.
    if (number++ % JOBS_BETWEEN_OTHERS === 0 || targets.length === 0) yield* others.next().value as Job[];
    yield job;
  }
}

/** Each source gets a case before any gets a second. As a rule it ends only with a limit on the cases. */
export function* jobsFor(targets: readonly FuzzTarget[], size: PlanSize): Generator<Job> {
  let left = size.caseLimit;
  for (const job of allJobs(targets, size)) {
    yield job.count <= left ? job : { ...job, count: left, ...job.kind === "systematic" && { endsStage: false } };
    if ((left -= job.count) <= 0) return;
  }
}
