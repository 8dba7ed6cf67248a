// The process that does one job of an audit, so that nothing that happens to it reaches the others.
import { fileOf } from "../connection/discovery/configured_agent.ts";
import type { AgentTarget } from "../connection/discovery/description.ts";
import { removeStages } from "../connection/discovery/stage.ts";
import type { JobQueue } from "../harness/workers/job_queue.ts";
import { catchSignals } from "../system/signals.ts";
import { Build, describeConfined } from "./build.ts";
import { JobRun } from "./job.ts";
import type { Job, JobEvent } from "./messages.ts";

/** On the same transport if it has that. */
function baseBuildOf(job: Job, like: AgentTarget | undefined): Build | undefined {
  const agent = job.base && describeConfined(job.base, job);
  if (!agent || "problem" in agent) return undefined;
  const target = agent.targets.find(({ kind }): boolean => kind === like?.kind) ?? agent.targets[0];
  return new Build(agent, target, job.base!, job);
}

function doJob(job: Job, tell: (event: JobEvent) => void): void {
  const agent = describeConfined(job.place, job);
  if ("problem" in agent) return new JobRun(job, undefined, baseBuildOf(job, undefined), tell).giveUp(agent.problem);
  const { targets, namespaceFile } = agent;
  const target = targets[job.target];
  tell({
    kind: "description",
    transports: targets.map(({ kind }): string => kind),
    file: fileOf(target),
    namespaceFile,
  });
  new JobRun(job, new Build(agent, target, job.place, job), baseBuildOf(job, target), tell).run();
}

export function auditWork(queue: JobQueue<Job>, tell: (event: JobEvent) => void): void {
  // A worker that is told to end removes its files first.
  catchSignals();
  try {
    doJob(queue.readConfig(), tell);
  } finally {
    removeStages();
  }
}
