// One of the processes that fuzz: it takes job after job, and tells what comes of them.
import type { AgentRun } from "../harness/agent_run.ts";
import { Copies } from "../harness/copies.ts";
import type { Judge } from "../harness/player.ts";
import { Reproducer } from "../harness/reproducer.ts";
import type { JobQueue } from "../harness/workers/job_queue.ts";
import { Checking } from "../probe/heap_probe.ts";
import { replyJudge } from "../rules/replies.ts";
import { Random } from "../system/random.ts";
import { requestGroupsOf } from "./allocations.ts";
import { CaseRunner } from "./case_runner.ts";
import { casesFor, specialClients } from "./cases.ts";
import type { FuzzConfig, Progress, WorkerEvent } from "./messages.ts";
import { type Job, jobsFor } from "./plan.ts";
import { Triage } from "./triage.ts";
import { serverJudge } from "../rules/servers.ts";

const PROGRESS_MS = 200;
/** The probe clears each block, which hides the use of one that was never filled. So some random jobs go without. */
const UNWATCHED_ONE_IN = 4;

export function fuzzWork(queue: JobQueue<FuzzConfig>, emit: (event: WorkerEvent) => void): void {
  const config = queue.readConfig();
  const { spec, model, targets, waits } = config;
  using copies = new Copies(spec);
  const judgeFor = (run: AgentRun): Judge => {
    const judges = [replyJudge(run, model), serverJudge(run, model, config.studies)];
    return (request, reply) => judges.flatMap((judge: Judge) => judge(request, reply));
  };
  const reproducer = new Reproducer(copies, model, waits, judgeFor);
  const triage = new Triage(config, reproducer, queue, emit);
  const runner = new CaseRunner(reproducer, triage, spec.attributes);
  const hasTime = (): boolean => Date.now() < config.endsAt;

  function runJob(job: Job, random: Random): void {
    const checking = job.kind === "random" && random.oneIn(UNWATCHED_ONE_IN) ? undefined : Checking.USUAL;
    const { cases, ...setup } = casesFor(job, random, config, reproducer);
    const target = "target" in job ? job.target : undefined;
    const stage = "stage" in job ? job.stage : undefined;
    const source = target === undefined ? undefined : targets[target].name;
    runner.begin({ ...setup, source, checking });
    const none: Progress = { kind: "progress", target, stage, cases: 0, delivered: 0, seconds: 0 };
    let progress = { ...none };
    let toldAt = performance.now();
    while (cases.length > 0 && hasTime()) {
      const result = runner.run(cases.shift()!);
      for (const field of ["cases", "delivered", "seconds"] as const) progress[field] += result[field];
      progress.heap = result.heap;
      if (performance.now() - toldAt < PROGRESS_MS) continue;
      emit(progress);
      progress = { ...none };
      toldAt = performance.now();
    }
    emit({
      ...progress,
      endsStage: job.kind === "systematic" && job.endsStage && cases.length === 0,
    });
    if (!setup.repair) runner.finish();
  }

  const size = {
    brokenCount: config.broken.size,
    groupCount: requestGroupsOf(config).length,
    caseLimit: config.caseLimit,
    hasOnlyDamage: config.needsRealServers,
    hasSpecialClients: specialClients(config).length > 0,
  };
  for (const [job, number] of queue.take(jobsFor(targets, size))) {
    if (!hasTime()) break;
    runJob(job, new Random(config.seed, number));
    triage.shrinkSome();
  }
  runner.finish();
  triage.shrinkSome(true);
}
