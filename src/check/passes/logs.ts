// An agent runs for months, so a request that succeeds must not add to its log each time.
import { requestText } from "../../harness/proof_text.ts";
import type { Request } from "../../harness/requests.ts";
import { logQuotation } from "../../harness/symptoms/log.ts";
import { plural } from "../../output/escape.ts";
import type { Inspection } from "../inspection.ts";
import { gistOfLog, hasSucceededAndLogged } from "../side_effects.ts";

/** More than an agent logs of one kind before it falls silent. The time is a guard against a slow request. */
const REPEATS = { count: 200, fewest: 20, milliseconds: 1000 };
const MOST_SUSPECTS = 10;

/** Nothing unless it logs every time. */
function lastLogOf(inspection: Inspection, request: Request): string[] | undefined {
  const deadline = performance.now() + REPEATS.milliseconds;
  for (let count = 1;; count++) {
    const reply = inspection.ask(request);
    if (!hasSucceededAndLogged(request, reply)) return undefined;
    if (count >= REPEATS.count || (count >= REPEATS.fewest && performance.now() > deadline)) return reply.log;
  }
}

export function checkLogGrowth(inspection: Inspection): void {
  const suspects = [...inspection.logging.values()];
  if (!inspection.wants("log-growth")) return;
  for (const request of suspects.filter((each): boolean => !inspection.state.avoids(each)).slice(0, MOST_SUSPECTS)) {
    const log = lastLogOf(inspection, request);
    if (!log) continue;
    const seen = `each ${requestText(request)} added ${plural(log.length, "line")}${logQuotation(log)}`;
    inspection.report("log-growth", request.subject, seen, [request, request], { log, cause: `log ${gistOfLog(log)}` });
  }
}
