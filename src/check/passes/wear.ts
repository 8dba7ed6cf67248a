// An agent that has served many requests and clients must still serve the next.
import type { Described } from "../../harness/agent_model.ts";
import { isRefusal, MISTAKES, refusalText } from "../../harness/error_codes.ts";
import { departureRequest, fetchRequest } from "../../harness/requests.ts";
import { logQuotation } from "../../harness/symptoms/log.ts";
import { chunked } from "../../system/lists.ts";
import type { Inspection } from "../inspection.ts";
import { BATCH_SIZE } from "./results.ts";

const NEWCOMER = 1;

interface Failure {
  metric: Described;
  code: number;
  log: string[];
}

function failureIn(inspection: Inspection, metrics: Described[]): Failure | undefined {
  const { answer = [], code, symptom, log } = inspection.ask({ ...fetchRequest(metrics), client: NEWCOMER });
  if (symptom) return undefined;
  inspection.ask(departureRequest(NEWCOMER, inspection.known.idleRequest!));
  if (isRefusal(code)) return { metric: metrics[0], code, log };
  const index = answer.slice(0, metrics.length).findIndex(({ error }): boolean => MISTAKES.has(error ?? 0));
  return index < 0 ? undefined : { metric: metrics[index], code: answer[index].error!, log };
}

/** `metrics` are those that are safe to fetch. It counts only if a fresh agent does better. */
export function checkWear(inspection: Inspection, metrics: Described[]): void {
  const rule = "fetch-error";
  const valued = metrics.filter(({ pmid }): boolean => inspection.known.valued.has(pmid));
  for (const batch of chunked(valued, BATCH_SIZE)) {
    const failure = failureIn(inspection, batch);
    if (!failure) continue;
    inspection.freshen();
    if (failureIn(inspection, batch)) return;
    const { metric, code, log } = failure;
    const seen = `after many requests and clients it gave ${refusalText(code)}, and a fresh agent did not`;
    const breach = { rule, subject: metric.name, request: "fetch", cause: `wear ${code}`, log };
    return inspection.reporting.reportByCheck({ ...breach, seen: seen + logQuotation(log) });
  }
}
