// Repeats requests, and has whatever grows meanwhile looked into.
import { clusterOf } from "../../codec/identifiers.ts";
import { Care } from "../../probe/heap_probe.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { fetchRequest, type Request } from "../requests.ts";
import { LEAK_RULES } from "../rules/leaks.ts";
import { BATCH_SIZE } from "../rules/results.ts";
import { chunked } from "../shrinking.ts";
import { growthBetween, takeHeap } from "./heap.ts";
import type { HeapLeaks } from "./heap_leaks.ts";
import { investigateHolding } from "./holding_leaks.ts";
import { type Holding, HOLDINGS } from "./holdings.ts";
import { Interrupted, Workload } from "./workload.ts";

/** In a large agent the budget buys few rounds, and a few more would show little more. */
const SCREENING = { budget: 6000, fewest: 1, most: 600, inLargeAgent: 2500 };
/** Above this, metrics are fetched by cluster. */
const FETCHED_SINGLY = 64;
const LARGE_AGENT = 500;
const TRIES = 8;

/** Returns false if it must be done again without some requests. */
function screen(inspection: Inspection, leaks: HeapLeaks, requests: Request[], holdings: readonly Holding[]): boolean {
  const trial = inspection.prober.trial();
  const workload = new Workload(inspection, requests);
  const watchesHeap = trial.probe?.heap === "watched" && inspection.wants(LEAK_RULES["memory-leak"]);
  trial.probe?.takeCare(Care.LIGHT);
  const heap = watchesHeap ? takeHeap(inspection, trial, false) : undefined;
  const gauges = holdings.map((holding) => ({ holding, first: holding.count(trial), added: 0 }));
  const isFull = (): boolean => gauges.some(({ holding, added }): boolean => added >= holding.most / 2);
  const budget = inspection.known.described.size > LARGE_AGENT ? SCREENING.inLargeAgent : SCREENING.budget;
  let rounds = 0;
  while (!isFull() && rounds < workload.roundsFor(budget, SCREENING.fewest, SCREENING.most)) {
    const more = Math.ceil(rounds / 8) || 1;
    workload.run(trial, more);
    rounds += more;
    for (const gauge of gauges) gauge.added = gauge.holding.count(trial) - gauge.first;
  }
  const grown = gauges.filter(({ holding, added }): boolean => added > holding.least * rounds);
  // A long search of the heap would take the agent to its limits.
  const isOverflowing = isFull() || grown.some(({ holding, added }): boolean => added >= rounds && holding.least === 0);
  if (heap && !isOverflowing) {
    leaks.investigate(trial, workload, growthBetween(heap, takeHeap(inspection, trial, false), rounds), rounds);
  }
  trial.probe?.takeCare(Care.USUAL);
  if (grown.length === 0) return true;
  const isFound = grown.some(({ holding, added }): boolean => {
    const noticeable = holding.least > 0 ? holding.most / 16 : 2;
    return investigateHolding(inspection, holding, requests, Math.min(rounds, Math.ceil(noticeable * rounds / added)));
  });
  inspection.freshen();
  // What was taken at first has levelled off, so the heap can have its turn.
  return !isFound && (!isOverflowing || screen(inspection, leaks, requests, []));
}

/** A request that leaks descriptors, or wears the agent out, is reported and left out, and the rest are tried again. */
export function searchForLeaks(inspection: Inspection, leaks: HeapLeaks, requestsToRepeat: () => Request[]): void {
  const { inquiry } = inspection;
  for (let tries = 0; tries < TRIES; tries++) {
    const requests = requestsToRepeat().filter((request: Request): boolean => !inquiry.avoids(request));
    try {
      if (requests.length === 0 || screen(inspection, leaks, requests, HOLDINGS)) return;
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
  }
  inquiry.notes.add("The search for leaks was cut short, as too many requests fail when they are repeated.");
}

export function fetchesToRepeat(metrics: Described[]): Request[] {
  if (metrics.length <= FETCHED_SINGLY) {
    return [...metrics.map((metric) => [metric]), ...metrics.length > 1 ? [metrics] : []].map((some) =>
      fetchRequest(some)
    );
  }
  const clusters = Map.groupBy(metrics, ({ pmid }): number => clusterOf(pmid)).values();
  return [...clusters].flatMap((cluster) => chunked(cluster, BATCH_SIZE)).map((batch) => fetchRequest(batch));
}
