// Reads just past the end of a block, which show only if blocks lose their alignment.
import { ErrorCode } from "../codec/constants.ts";
import { Care } from "../probe/heap_probe.ts";
import { OpenError } from "../transports/failure.ts";
import { reportObservations } from "./blame.ts";
import type { Observation } from "./incidents/incident.ts";
import type { Inspection } from "./inspection.ts";
import type { Request } from "./requests.ts";
import { MEMORY_RULES } from "./rules/memory.ts";
import type { Trial } from "./trial.ts";

const RULE = MEMORY_RULES["memory-overrun"];

function isCaughtOverrun({ rule, deed }: Observation): boolean {
  return rule === RULE && deed !== undefined;
}

/** Whatever else becomes of such an agent is our doing, and is not counted. */
export function checkTightly(inspection: Inspection, requests: Request[]): void {
  const { prober, inquiry } = inspection;
  if (!inspection.wants(RULE) || prober.trial().probe?.heap !== "watched") return;
  let trial: Trial;
  try {
    trial = prober.another(Care.TIGHT);
  } catch (error) {
    if (error instanceof OpenError) return;
    throw error;
  }
  try {
    for (const request of requests.filter((each: Request): boolean => !inquiry.avoids(each))) {
      inquiry.progress(request.subject);
      const { code } = trial.ask(request, prober.patience.hangSeconds);
      if (code === ErrorCode.NOT_READY) trial.awaitReady(prober.patience.readySeconds, prober.patience.repliesLate);
      reportObservations(inspection, trial, trial.takeObservations().filter(isCaughtOverrun));
      if (trial.isSpoilt) return;
    }
  } finally {
    trial.abandon();
  }
}
