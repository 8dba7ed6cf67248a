// Repeats requests, and has whatever grows meanwhile looked into.
import { clusterOf } from "../../codec/identifiers.ts";
import type { Described } from "../../harness/agent_model.ts";
import { fetchRequest, type Request } from "../../harness/requests.ts";
import { growthBetween } from "../../harness/resources/heap.ts";
import { type Resource, RESOURCES } from "../../harness/resources/resources.ts";
import { Checking } from "../../probe/heap_probe.ts";
import { chunked } from "../../system/lists.ts";
import type { Inspection } from "../inspection.ts";
import { BATCH_SIZE } from "../passes/results.ts";
import { takeHeap } from "./heap.ts";
import type { HeapLeaks } from "./heap_leaks.ts";
import { investigateResource, noticeableOf } from "./resource_leaks.ts";
import { Interrupted, Workload } from "./workload.ts";

/** What may be spent on the rounds, in the units of a Workload, and how many are enough. */
interface Budget {
  cost: number;
  most: number;
  /** How many times those rounds a fresh agent may need before its growth begins. */
  delayFactor: number;
}

const USUAL: Budget = { cost: 6000, most: 600, delayFactor: 0 };
/** In a large agent the budget buys few rounds, and a few more would show little more. */
const SLIGHT: Budget = { ...USUAL, cost: 2500 };
/** Outlasts a table of 4,096 entries. Its agent has served the earlier searches too, and a fresh one has not. */
const LONG: Budget = { cost: 12_000, most: 5000, delayFactor: 2 };
/** Above this, metrics are fetched by cluster. */
const FETCHED_SINGLY = 64;
const LARGE_AGENT = 500;
const LARGE_DOMAIN = 10_000;
/** In so many rounds a leak does not reach the usual limit on open files. */
const LONGEST_UNWATCHED = 64;
const TRIES = 8;

function isLarge({ known }: Inspection): boolean {
  return known.described.size > LARGE_AGENT;
}

/** Returns false if it must be done again without some requests. */
function screen(
  inspection: Inspection,
  leaks: HeapLeaks,
  requests: Request[],
  budget: Budget,
  resources: readonly Resource[],
): boolean {
  const run = inspection.agents.run();
  const workload = new Workload(inspection, requests);
  const watchesHeap = run.probe?.heap === "watched" && inspection.wants("memory-leak");
  run.probe?.setChecking(Checking.LIGHT);
  const heap = watchesHeap ? takeHeap(inspection, run, false) : undefined;
  const gauges = resources.map((resource) => ({ resource, first: resource.count(run), added: 0, quietRounds: 0 }));
  const isFull = (): boolean => gauges.some(({ resource, added }): boolean => added >= resource.most / 2);
  const affordableRounds = (): number => workload.roundsFor(budget.cost, 1, budget.most);
  let rounds = 0;
  while (!isFull() && rounds < affordableRounds()) {
    const more = Math.min(Math.ceil(rounds / 8) || 1, LONGEST_UNWATCHED);
    workload.run(run, more);
    rounds += more;
    for (const gauge of gauges) {
      gauge.added = gauge.resource.count(run) - gauge.first;
      if (gauge.added <= 0) gauge.quietRounds = rounds;
    }
  }
  const grown = gauges.filter(({ resource, added }): boolean => added > resource.least * rounds);
  // A long search of the heap would take the agent to its limits.
  const isOverflowing = isFull() ||
    grown.some(({ resource, added }): boolean => added >= rounds && resource.least === 0);
  if (heap && !isOverflowing) {
    leaks.investigate(run, workload, growthBetween(heap, takeHeap(inspection, run, false), rounds), rounds);
  }
  run.probe?.setChecking(Checking.USUAL);
  if (grown.length === 0) return true;
  const delay = budget.delayFactor * affordableRounds();
  const isFound = grown.some(({ resource, added, quietRounds }): boolean => {
    const growing = rounds - quietRounds;
    const pace = { rounds: Math.min(growing, Math.ceil(noticeableOf(resource) * growing / added)), delay };
    return investigateResource(inspection, resource, requests, pace);
  });
  inspection.freshen();
  // What was taken at first has levelled off, so the heap can have its turn.
  return !isFound && (!isOverflowing || screen(inspection, leaks, requests, budget, []));
}

/** A request that leaks descriptors, or wears the agent out, is reported and left out, and the rest are tried again. */
export function searchForLeaks(
  inspection: Inspection,
  leaks: HeapLeaks,
  requestsToRepeat: () => Request[],
  budget: Budget = isLarge(inspection) ? SLIGHT : USUAL,
): void {
  const { state } = inspection;
  for (let tries = 0; tries < TRIES; tries++) {
    const requests = requestsToRepeat().filter((request: Request): boolean => !state.avoids(request));
    try {
      if (requests.length === 0 || screen(inspection, leaks, requests, budget, RESOURCES)) return;
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
  }
  state.notes.add("The search for leaks was cut short, as too many requests fail when they are repeated.");
}

/** For what starts only once a pool or a table is full. In a large agent the budget would buy too few rounds. */
export function searchForLateLeaks(inspection: Inspection, leaks: HeapLeaks, fetches: () => Request[]): void {
  const hasLargeDomain = inspection.known.listings.values().some(({ seen }): boolean => seen.size > LARGE_DOMAIN);
  if (!isLarge(inspection) && !hasLargeDomain) searchForLeaks(inspection, leaks, fetches, LONG);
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
