// Runs the jobs of an audit side by side, each in a process of its own and with a limit on its time.
import { isSameAgent } from "../findings/baseline.ts";
import type { FindingKey } from "../findings/finding.ts";
import { WorkerPool } from "../harness/workers/pool.ts";
import type { WorkerFailure } from "../harness/workers/worker.ts";
import { sleep } from "../system/descriptors.ts";
import { type Entry, firstEntryOf } from "./entry.ts";
import { Idleness } from "./idleness.ts";
import { type Budget, type Description, emptyResult, type Job, type JobEvent } from "./messages.ts";
import type { Plan } from "./plan.ts";

const POLL_MS = 25;
/** For a worker to start and to describe its agent and the base, which may each be a script that never answers. */
const DESCRIBING_SECONDS = 90;
/** A phase ends by itself when its time is up, but only between two waits. */
const GRACE_SECONDS = 45;
const MOST_JOBS_PER_PROCESSOR = 3;

export interface AuditOptions {
  budget: Budget;
  /** Left out, one for each processor, and more while those leave one idle. */
  jobs?: number;
  /** For all agents. */
  skips: string[];
  /** The keys of the baseline. */
  recorded: readonly FindingKey[];
}

interface Running {
  entry: Entry;
  pool: WorkerPool<Job, JobEvent>;
  startedAt: number;
  phase: string;
  /** As performance.now counts. */
  deadline: number;
}

export class Audit {
  /** By agent, and then by transport. An agent has one until it has been described. */
  readonly entries: Entry[];
  readonly #waiting: Entry[];
  readonly #running = new Set<Running>();
  readonly #idleness = new Idleness();

  /** `whileWaiting` is called often. It may throw, to end the audit with what it has found so far. */
  constructor(
    private readonly plan: Plan,
    private readonly options: AuditOptions,
    private readonly whileWaiting: () => void,
  ) {
    this.entries = plan.agents.map((agent): Entry => firstEntryOf(agent, options.skips));
    this.#waiting = this.entries.filter(({ isDone }): boolean => !isDone);
  }

  /** Such as "linux (dso): fuzz", for each job that is running. */
  get activities(): string[] {
    return [...this.#running].map(({ entry: { agent, transport }, phase }): string =>
      `${agent.name}${transport ? ` (${transport})` : ""}: ${phase}`
    );
  }

  #jobFor({ agent: { name, operand, base, settings }, target }: Entry): Job {
    const { budget, skips, recorded } = this.options;
    return {
      place: { operand, root: this.plan.root },
      base,
      target,
      settings: { ...settings, skips: [...skips, ...settings.skips] },
      budget,
      recorded: recorded.filter(({ agent }): boolean => isSameAgent(agent, name)),
    };
  }

  #start(entry: Entry): void {
    const startedAt = performance.now();
    const pool = new WorkerPool<Job, JobEvent>("audit", this.#jobFor(entry));
    this.#running.add({ entry, pool, startedAt, phase: "start", deadline: startedAt + DESCRIBING_SECONDS * 1000 });
    pool.addWorker();
  }

  /** The agent's other transports come next. */
  #describe(entry: Entry, { transports, file, namespaceFile }: Description): void {
    Object.assign(entry, { transport: transports[entry.target], file, namespaceFile });
    if (entry.target > 0) return;
    const others = transports.map((transport: string, target: number): Entry => {
      return { agent: entry.agent, target, transport, result: emptyResult(), isDone: false, seconds: 0 };
    }).slice(1);
    this.entries.splice(this.entries.indexOf(entry) + 1, 0, ...others);
    this.#waiting.unshift(...others);
  }

  #take(job: Running, event: JobEvent | WorkerFailure): void {
    if (event.kind === "description") this.#describe(job.entry, event);
    else if (event.kind === "result") job.entry.result = event.result;
    else if (event.kind === "failure") job.entry.failure = `in its ${job.phase}, ${event.text}`;
    else {Object.assign(job, {
        phase: event.name,
        deadline: performance.now() + (event.seconds + GRACE_SECONDS) * 1000,
      });}
  }

  #end(job: Running): void {
    job.pool[Symbol.dispose]();
    job.entry.seconds = (performance.now() - job.startedAt) / 1000;
    this.#running.delete(job);
  }

  #attend(job: Running): void {
    const { entry, pool } = job;
    for (const event of pool.takeEvents()) this.#take(job, event);
    if (!pool.isDone && performance.now() < job.deadline) return;
    if (!pool.isDone) entry.result.unfinished = `its ${job.phase} did not end in time, and was stopped`;
    entry.isDone = true;
    this.#end(job);
  }

  #hasRoom(): boolean {
    const { size } = this.#running;
    if (this.options.jobs !== undefined) return size < this.options.jobs;
    const processors = navigator.hardwareConcurrency;
    return size < processors || (this.#idleness.takeSpareProcessor() && size < processors * MOST_JOBS_PER_PROCESSOR);
  }

  /** Its entries stay, whatever it throws. */
  run(): void {
    try {
      while (this.#waiting.length + this.#running.size > 0) {
        while (this.#waiting.length > 0 && this.#hasRoom()) this.#start(this.#waiting.shift()!);
        sleep(POLL_MS);
        for (const job of this.#running) this.#attend(job);
        this.whileWaiting();
      }
    } finally {
      for (const job of this.#running) this.#end(job);
    }
  }
}
