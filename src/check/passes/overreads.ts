// Reads just past the end of a block, which show only if blocks lose their alignment.
import type { Request } from "../../harness/requests.ts";
import type { Symptom } from "../../harness/symptoms/symptom.ts";
import { Checking } from "../../probe/heap_probe.ts";
import type { Inspection } from "../inspection.ts";

function isCaughtOverrun({ rule, accessedAt }: Symptom): boolean {
  return rule === "memory-overrun" && accessedAt !== undefined;
}

/** Whatever else becomes of such an agent is our doing, and is not counted. */
export function checkOverreads(inspection: Inspection, requests: Request[]): void {
  const { agents: { source }, state, blame, reporting } = inspection;
  if (!inspection.wants("memory-overrun") || source.heap !== "watched") return;
  using player = reporting.reproducer.playerFor(inspection.scenarioOf([]), {
    checking: Checking.TIGHT,
    attributes: undefined,
  });
  for (const request of requests.filter((each: Request): boolean => !state.avoids(each))) {
    if (player.isOver) return;
    state.progress(request.subject);
    player.play([request]);
    blame.reportSymptoms(player.run!, player.takeSymptoms().filter(isCaughtOverrun));
  }
}
