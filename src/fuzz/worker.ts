// One of the processes that fuzz: it takes job after job from the ledger, and tells what comes of them.
import { fetchRequest } from "../check/requests.ts";
import { Care } from "../probe/heap_probe.ts";
import { InputBoard } from "../probe/inputs/board.ts";
import { STDOUT, writeAll } from "../system/descriptors.ts";
import { SharedMemory } from "../system/shared_memory.ts";
import type { Briefing } from "./briefing.ts";
import { Questions } from "./cases.ts";
import { intact, randomDamage, systematicDamage } from "./damage/catalogue.ts";
import type { Damage } from "./damage/damage.ts";
import { type Case, type Ground, Hunt } from "./hunt.ts";
import { Investigator } from "./investigation.ts";
import { Ledger } from "./ledger.ts";
import { type Bench, pulseOf } from "./life.ts";
import type { News, Progress } from "./news.ts";
import { depthAt, type Job, jobsFor } from "./plan.ts";
import { Random } from "./random.ts";
import { Sequences } from "./sequences.ts";

const PROGRESS_MS = 200;
/** The probe clears each block, which hides the use of one that was never filled. So some random jobs go without. */
const UNWATCHED_ONE_IN = 4;

interface Work extends Pick<Ground, "victim" | "warmUp"> {
  cases: Case[];
}

function tell(news: News): void {
  const bytes = new TextEncoder().encode(`${JSON.stringify(news)}\n`);
  writeAll(STDOUT, bytes, 0, bytes.length);
}

function workFor(job: Job, random: Random, { anatomy, victims, mayStore }: Briefing): Work {
  const times = <Item>(make: () => Item): Item[] => Array.from({ length: job.count }, make);
  if (job.kind === "requests") {
    const sequences = new Sequences(anatomy, mayStore, random);
    return { warmUp: [], cases: times((): Case => ({ moves: sequences.next() })) };
  }
  if (job.kind === "broken") {
    const metrics = [...anatomy.broken].flatMap((pmid: number) => anatomy.metrics.get(pmid) ?? []);
    return {
      warmUp: [],
      cases: metrics.slice(0, job.count).map((metric): Case => ({ moves: [fetchRequest([metric])] })),
    };
  }
  const victim = victims[job.victim];
  const questions = new Questions(victim, anatomy);
  const damages = job.kind === "random"
    ? times((): Damage => randomDamage(victim, random))
    : systematicDamage(victim, depthAt(victim, job.stage)).slice(job.from, job.from + job.count);
  const cases = damages.map((damage: Damage): Case =>
    job.stage === "mid-run"
      ? { moves: questions.midRun(damage) }
      : { start: damage, moves: [pulseOf(anatomy), ...questions.afterStart(damage)] }
  );
  return { victim, warmUp: [intact(victim), ...questions.afterStart(intact(victim))], cases };
}

class Worker {
  readonly #bench: Bench;
  readonly #investigator: Investigator;
  readonly #avoided = new Set<string>();

  constructor(private readonly ledger: Ledger<Briefing>) {
    const briefing = ledger.readBriefing();
    this.#bench = { briefing, board: new InputBoard() };
    this.#bench.board.feed(briefing.specimen.feeds);
    this.#investigator = new Investigator(briefing, ledger, tell);
  }

  get #hasTime(): boolean {
    return Date.now() < this.#bench.briefing.endsAt;
  }

  #do(job: Job, number: number): void {
    const { briefing } = this.#bench;
    const random = new Random(briefing.seed, number);
    const care = job.kind === "random" && random.oneIn(UNWATCHED_ONE_IN) ? undefined : Care.USUAL;
    const { cases, ...ground } = workFor(job, random, briefing);
    const hunt = new Hunt(this.#bench, this.#investigator, { ...ground, care, avoided: this.#avoided });
    const victim = "victim" in job ? job.victim : undefined;
    const stage = "stage" in job ? job.stage : undefined;
    const none: Progress = { kind: "progress", victim, stage, cases: 0, delivered: 0, seconds: 0 };
    let progress = { ...none };
    let toldAt = performance.now();
    while (cases.length > 0 && this.#hasTime) {
      const tally = hunt.run(cases.shift()!);
      if (!tally) throw new Error("a copy of the agent does not start, even on healthy input");
      for (const field of ["cases", "delivered", "seconds"] as const) progress[field] += tally[field];
      progress.heap = tally.heap;
      if (performance.now() - toldAt < PROGRESS_MS) continue;
      tell(progress);
      progress = { ...none };
      toldAt = performance.now();
    }
    tell({
      ...progress,
      endsLane: job.kind === "systematic" && job.from + job.count === job.total && cases.length === 0,
    });
    hunt.finish();
  }

  work(): void {
    const { victims, anatomy, caseLimit } = this.#bench.briefing;
    let wanted = this.ledger.takeJob();
    let number = 0;
    for (const job of jobsFor(victims, anatomy.broken.size, caseLimit)) {
      if (!this.#hasTime) break;
      if (number++ < wanted) continue;
      this.#do(job, wanted);
      this.#investigator.shrinkSome();
      wanted = this.ledger.takeJob();
    }
    this.#investigator.shrinkSome(true);
  }
}

/** The operands are the ledger's descriptor and size. Returns the exit status. */
export function runWorker([fd, size]: string[]): number {
  try {
    new Worker(new Ledger(new SharedMemory(Number(fd), Number(size)))).work();
  } catch (error) {
    tell({ kind: "failure", text: (error as Error).message });
  }
  return 0;
}
