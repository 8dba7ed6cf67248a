// From files, mappings or children that have piled up to the request that leaves them.
import type { Frame } from "../../diagnosis/symbols.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import { requestText } from "../../harness/proof_text.ts";
import type { Request } from "../../harness/requests.ts";
import { leakOrigin } from "../../harness/resources/heap.ts";
import { describeDescriptors, DESCRIPTORS, type Resource } from "../../harness/resources/resources.ts";
import type { Scenario } from "../../harness/scenario.ts";
import { sleep } from "../../system/descriptors.ts";
import { descriptorsOf } from "../../system/procfs.ts";
import type { Inspection } from "../inspection.ts";
import { rounded } from "./leak_text.ts";
import { Workload } from "./workload.ts";

const SUSTAINED = { most: 4096, fewest: 64, budget: 40_000, windows: 3 };
const PAUSE_MS = 100;
const WARMING_ROUNDS = 16;

/** How long it took the growth to show. */
export interface Pace {
  /** Once it had begun. */
  rounds: number;
  /** The most rounds that may have come before. */
  delay: number;
}

/** How much growth shows that something may be piling up. */
export function noticeableOf({ least, most }: Resource): number {
  return least > 0 ? most / 16 : 2;
}

/** A fresh agent that has taken what it keeps, and has been asked until the growth began. */
function warmedAgent(inspection: Inspection, resource: Resource, workload: Workload, delay: number): AgentRun {
  inspection.freshen();
  const run = inspection.agents.run();
  workload.run(run, 1);
  const limit = resource.count(run) + noticeableOf(resource);
  for (let done = 0; done < delay && resource.count(run) < limit; done += WARMING_ROUNDS) {
    workload.run(run, WARMING_ROUNDS);
  }
  return run;
}

function grows(inspection: Inspection, resource: Resource, requests: Request[], { rounds, delay }: Pace): boolean {
  const workload = new Workload(inspection, requests);
  const run = warmedAgent(inspection, resource, workload, delay);
  const before = resource.count(run);
  workload.run(run, rounds);
  return resource.count(run) - before > resource.least * rounds;
}

/** What each round leaves behind, if that goes on in a fresh agent over windows that double. */
function sustainedGrowth(
  inspection: Inspection,
  resource: Resource,
  requests: Request[],
  { rounds, delay }: Pace,
): { amount: string; stack: Frame[] } | undefined {
  const { count, most, least, passingMs } = resource;
  const workload = new Workload(inspection, requests);
  const run = warmedAgent(inspection, resource, workload, delay);
  const open = new Set(descriptorsOf(run.pid));
  const first = count(run);
  let done = 0;
  let kept = 0;
  const isProven = (): boolean =>
    kept >= most || done >= workload.roundsFor(SUSTAINED.budget, SUSTAINED.fewest, SUSTAINED.most);
  for (let windows = 0; windows < SUSTAINED.windows || !isProven(); windows++) {
    const window = Math.max(rounds, Math.min(done, Math.ceil(most / 8 * done / (kept || 1))));
    const before = kept;
    workload.runOverDays(run, window);
    done += window;
    if ((kept = count(run) - first) - before <= least * window) return undefined;
  }

  for (let waited = 0; waited < passingMs; waited += PAUSE_MS) {
    sleep(PAUSE_MS);
    if (count(run) - first < kept / 2) return undefined;
  }
  if (resource !== DESCRIPTORS) return { amount: `${rounded(kept / done)} ${resource.unit}`, stack: [] };
  const snapshot = run.probe?.takeSnapshot(false, () => inspection.ask(inspection.known.idleRequest!));
  const { unit, stack } = describeDescriptors(run, new Set(descriptorsOf(run.pid)).difference(open), snapshot);
  return { amount: `${rounded(kept / done)} ${unit}`, stack };
}

/** Returns whether a request was found guilty, and is avoided from now on. */
export function investigateResource(
  inspection: Inspection,
  resource: Resource,
  requests: Request[],
  pace: Pace,
): boolean {
  const { state, reporting } = inspection;
  if (!grows(inspection, resource, requests, pace)) return false;
  const whole = inspection.scenarioOf(requests);
  const leaks = ({ steps, attributes }: Scenario): boolean =>
    attributes === whole.attributes && steps.length <= requests.length &&
    grows(inspection, resource, steps as Request[], pace);
  const guilty = reporting.reproducer.smallest(whole, leaks, Infinity).steps as Request[];
  const leak = sustainedGrowth(inspection, resource, guilty, pace);
  if (!leak) return false;
  const request = guilty[0].kind.split(" ")[0];
  const subject = guilty.length === 1 ? guilty[0].subject : `${request} requests`;
  const seen = `each ${guilty.length === 1 ? requestText(guilty[0]) : "round of requests"} left ${leak.amount}`;
  // A stream that stays open keeps a block too, and the two have one cause.
  const origin = leakOrigin(leak.stack);
  const breach = {
    ...origin,
    cause: origin.cause ?? `leak ${leak.amount.replace(/^\S+/, "")}`,
    rule: resource.rule,
    subject,
    seen,
    request,
  };
  if (!(guilty[0].isForUnknown && state.findings.knowsCauseOf(breach))) reporting.reportByCheck(breach, subject);
  for (const each of guilty) state.avoid(each);
  return true;
}
