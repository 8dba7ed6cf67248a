// Whether a fresh agent dies or stalls again on the same requests, and on how few of them.
import { isFatal, isStall } from "./incidents/failures.ts";
import type { Incident } from "./incidents/incident.ts";
import type { Prober } from "./prober.ts";
import type { Request } from "./requests.ts";
import { commandsFor } from "./script.ts";
import { smallestFailing } from "./shrinking.ts";

const SHRINKING_MS = 20_000;
/** A fault that takes so many calls still comes when most of the other requests that made them are left out. */
const PASSES = 4;

export interface Recurrence {
  incident: Incident;
  /** Up to the one that met it. */
  requests: Request[];
}

export function recurrenceIn(prober: Prober, requests: readonly Request[]): Recurrence | undefined {
  prober.discard();
  for (const [index, request] of requests.entries()) {
    const { incident } = prober.attempt(request);
    if (incident && (isFatal(incident) || isStall(incident))) {
      return { incident, requests: requests.slice(0, index + 1) };
    }
  }
}

export function shrunkRecurrence(prober: Prober, whole: Recurrence): Recurrence {
  const deadline = performance.now() + SHRINKING_MS;
  let least = whole;
  const recurs = (requests: Request[]): boolean => {
    const recurrence = performance.now() < deadline ? recurrenceIn(prober, requests) : undefined;
    if (!recurrence || recurrence.incident.cause !== whole.incident.cause) return false;
    least = recurrence;
    return true;
  };
  const keys = new Map([...new Set(whole.requests)].map((request) => [request, commandsFor([request]).join("\n")]));
  const lastKey = keys.get(whole.requests.at(-1)!)!;
  const recursWith = (some: string[]): boolean => {
    const kept = new Set([...some, lastKey]);
    const requests = whole.requests.filter((request: Request): boolean => kept.has(keys.get(request)!));
    return recurs(new Array<Request[]>(PASSES).fill(requests).flat());
  };
  if (!recursWith([])) smallestFailing([...new Set(keys.values())].filter((key) => key !== lastKey), recursWith);
  // Often each of those is needed only once.
  const once = [...new Map(least.requests.map((request) => [keys.get(request), request])).values()];
  if (once.length < least.requests.length) recurs([...once, ...once]);
  return least;
}
