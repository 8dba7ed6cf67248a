// What an agent keeps for ever. It is judged by counts over requests, and never by the clock.
import { clusterOf } from "../../codec/identifiers.ts";
import { frameText } from "../../diagnosis/symbols.ts";
import { plural } from "../../output/escape.ts";
import { NO_PMID } from "../../probe/events.ts";
import { Care } from "../../probe/heap_probe.ts";
import { checkCommand, requestText } from "../blame.ts";
import {
  type Growth,
  growthBetween,
  type Heap,
  lastingGrowth,
  type Leak,
  ownGrowth,
  takeHeap,
} from "../growth/heap.ts";
import { type Holding, HOLDINGS, holdsMore, lastingHolding } from "../growth/holdings.ts";
import { Interrupted, Workload } from "../growth/workload.ts";
import { inPlace, originKey, placeText } from "../incidents/incident.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { fetchRequest, type Request } from "../requests.ts";
import { defineRules, type Rule } from "../rule.ts";
import { chunked, smallestFailing } from "../shrinking.ts";
import type { Trial } from "../trial.ts";
import { BATCH_SIZE } from "./results.ts";

export const LEAK_RULES = defineRules({
  "memory-leak": {
    severity: "error",
    requires: "Memory must level off when the same requests repeat",
    source: "An agent runs for months; pmdaFetch(3) says who frees each value. Memory that can still be reached, and " +
      "grows as new instances come, is a warning",
    fix:
      "Free the block on every path, also when an instance goes. Return PMDA_FETCH_DYNAMIC for a string that was allocated.",
  },
  "descriptor-leak": {
    severity: "error",
    requires: "Open files must not pile up when the same requests repeat",
    source: "An agent runs for months, and a DSO shares pmcd's limit on descriptors",
    fix: "Close the file on every path out of the callback.",
  },
  "process-leak": {
    severity: "error",
    requires: "Child processes must not pile up when the same requests repeat",
    source: "An agent runs for months, and each zombie counts against its user's limit on processes",
    fix: "Call pclose, waitpid or __pmProcessPipeClose on every path.",
  },
});

const SCREENING = { budget: 6000, fewest: 1, most: 600 };
/** More than this many means that the leak is in what the requests share. */
const MOST_CULPRITS = 3;
/** Above this, metrics are fetched by cluster. */
const FETCHED_SINGLY = 64;
const TRIES = 8;

function shown(amount: number): number {
  return amount >= 10 ? Math.round(amount) : Number(amount.toPrecision(2));
}

export function leakText({ count, bytes, lost, rounds, stack }: Leak, each: string): string {
  const fate = lost > count / 2 ? "lost" : "kept";
  const amount = count === 0
    ? `${shown(bytes / rounds)} more bytes of one block`
    : count < rounds * 0.9
    ? `a block of ${plural(shown(bytes / count), "byte")} now and then (${count} in ${rounds} rounds)`
    : count < rounds * 1.1
    ? `a block of ${plural(shown(bytes / count), "byte")}`
    : `${shown(bytes / rounds)} bytes in ${shown(count / rounds)} blocks`;
  return `${each} ${fate} ${amount}, allocated${inPlace(stack)}`;
}

export class LeakSearch {
  /** The places that have been judged, by their stacks. They hold across restarts, where sites do not. */
  readonly judged: Set<string> = new Set();

  constructor(private readonly inspection: Inspection) {}

  /** A batch is repeated as the metric that its blocks were for, or as its first. */
  #culpritOf(trial: Trial, { tag, pmid }: { tag: number; pmid: number }): Request | undefined {
    const request = trial.requestTagged(tag);
    if (request?.kind !== "fetch" || request.pmids!.length === 1) return request;
    const metric = this.inspection.known.described.get(pmid === NO_PMID ? request.pmids![0] : pmid);
    return metric ? fetchRequest([metric]) : request;
  }

  #report(rule: Rule, leak: Leak, culprit: Request | undefined, sharers: Request[]): void {
    const { inspection } = this;
    const all = [...culprit ? [culprit] : [], ...sharers];
    const real = all.filter(({ isForUnknown }): boolean => !isForUnknown);
    const subjects = [...new Set((real.length > 0 ? real : all).map(({ subject }): string => subject))];
    const request = (culprit ?? sharers[0])?.kind.split(" ")[0] ?? "fetch";
    const origin = originKey(leak.stack);
    // The block that such a call meant to free stays.
    if (inspection.inquiry.findings.knowsCauseOf({ rule, seen: "", cause: `invalid-free ${origin}` })) return;
    const isShared = subjects.length === 0 || subjects.length > MOST_CULPRITS;
    const isDoubtful = leak.isWithInstances && leak.lost <= leak.count / 2;
    const seen = leakText(leak, culprit ? `each ${requestText(culprit)}` : "each round of requests") +
      (leak.isWithInstances ? ", as instances came and went" : "");
    for (const subject of isShared ? [`${request} requests`] : subjects) {
      inspection.inquiry.findings.add({
        rule,
        severity: isDoubtful ? "warning" : "error",
        subject,
        seen,
        commands: [checkCommand(inspection, rule, culprit ? (isShared ? culprit.subject : subject) : "")],
        request,
        cause: `leak ${origin}`,
        allocated: leak.stack.map(frameText),
      });
    }
  }

  /** Returns the suspects that the workload did not prove guilty. */
  #confirm(trial: Trial, workload: Workload, suspects: Growth[], rounds: number, culprit?: Request): Growth[] {
    const leaks = lastingGrowth(this.inspection, trial, workload, suspects, rounds);
    for (const leak of leaks.sort((a, b): number => b.bytes - a.bytes)) {
      const { sources } = suspects.find(({ site }): boolean => site === leak.site)!;
      const sharers = sources.map((source) => this.#culpritOf(trial, source)).filter((each) => each !== undefined);
      this.judged.add(placeText(leak.stack));
      this.#report(LEAK_RULES["memory-leak"], leak, culprit, sharers);
    }
    return suspects.filter(({ site }): boolean => !leaks.some((leak: Leak): boolean => leak.site === site));
  }

  /** Those of the agent's own that have not been found to leak already. */
  suspectsAmong(trial: Trial, growths: Growth[]): Growth[] {
    return ownGrowth(trial, growths).filter(({ stack }): boolean => !this.judged.has(placeText(stack)));
  }

  #checkHeap(trial: Trial, workload: Workload, growths: Growth[], rounds: number): void {
    const { inspection } = this;
    const byCulprit = Map.groupBy(
      this.suspectsAmong(trial, growths),
      ({ sources }) => this.#culpritOf(trial, sources[0])?.command,
    );
    const unproven = [...byCulprit.values()].flatMap((all: Growth[]): Growth[] => {
      const suspects = this.suspectsAmong(trial, all);
      const culprit = this.#culpritOf(trial, all[0].sources[0]);
      if (!culprit || suspects.length === 0) return suspects;
      return this.#confirm(trial, new Workload(inspection, [culprit]), suspects, rounds, culprit);
    });
    if (unproven.length === 0) return;
    // It may take one request to allocate a block and another to lose it.
    const before = takeHeap(inspection, trial, false);
    workload.run(trial, rounds);
    const again = growthBetween(before, takeHeap(inspection, trial, false), rounds);
    const suspects = this.suspectsAmong(trial, again.filter(({ site }) => unproven.some((each) => each.site === site)));
    if (suspects.length === 0) return;
    const kinds = new Set(
      suspects.flatMap(({ sources }) => sources.map(({ tag }) => trial.requestTagged(tag)?.subject)),
    );
    const related = workload.requests.filter(({ subject }): boolean => kinds.has(subject));
    const isLarge = workload.requests.length > FETCHED_SINGLY * 2 && related.length > 0;
    this.#confirm(trial, isLarge ? new Workload(inspection, related) : workload, suspects, rounds);
  }

  #singlesOf({ kind, pmids = [] }: Request): Request[] {
    const metrics = kind === "fetch" ? pmids.flatMap((pmid) => this.inspection.known.described.get(pmid) ?? []) : [];
    return metrics.map((metric: Described): Request => fetchRequest([metric]));
  }

  /** Returns whether a request was found guilty, and is avoided from now on. */
  #checkHolding(holding: Holding, requests: Request[], rounds: number): boolean {
    const { inspection } = this;
    const rule = LEAK_RULES[holding.rule];
    const leaks = (some: Request[]): boolean => holdsMore(inspection, holding, some, rounds);
    if (!leaks(requests)) return false;
    let guilty = smallestFailing(requests, leaks, true);
    const singles = guilty.length === 1 ? this.#singlesOf(guilty[0]) : [];
    if (singles.length > 1 && leaks(singles)) guilty = smallestFailing(singles, leaks, true);
    const leak = lastingHolding(inspection, holding, guilty, rounds);
    if (!leak) return false;
    const [{ kind, subject: first }] = guilty;
    const request = kind.split(" ")[0];
    const subject = guilty.length === 1 ? first : `${request} requests`;
    const each = guilty.length === 1 ? requestText(guilty[0]) : "round of requests";
    const origin = leak.stack.length > 0 ? `, opened${inPlace(leak.stack)}` : "";
    const breach = {
      rule,
      subject,
      seen: `each ${each} left ${shown(leak.perRound)} ${leak.words}${origin}`,
      commands: [checkCommand(inspection, rule, subject)],
      request,
      // A stream that stays open keeps a block too.
      cause: `leak ${originKey(leak.stack) || leak.words}`,
      allocated: leak.stack.map(frameText),
    };
    const { findings } = inspection.inquiry;
    if (!(guilty[0].isForUnknown && findings.knowsCauseOf(breach))) findings.add(breach);
    for (const each of guilty) inspection.inquiry.avoid(each);
    return true;
  }

  /** Returns false if it must be done again without some requests. */
  #screen(requests: Request[]): boolean {
    const { inspection } = this;
    const trial = inspection.prober.trial();
    const workload = new Workload(inspection, requests);
    const watchesHeap = trial.probe?.heap === "watched" && inspection.wants(LEAK_RULES["memory-leak"]);
    trial.probe?.takeCare(Care.LIGHT);
    const heap: Heap = watchesHeap ? takeHeap(inspection, trial, false) : new Map();
    const gauges = HOLDINGS.map((holding) => ({ holding, first: holding.count(trial), added: 0 }));
    const isFull = (): boolean => gauges.some(({ holding, added }): boolean => added >= holding.most / 2);
    let rounds = 0;
    while (!isFull() && rounds < workload.roundsFor(SCREENING.budget, SCREENING.fewest, SCREENING.most)) {
      const more = Math.ceil(rounds / 8) || 1;
      workload.run(trial, more);
      rounds += more;
      for (const gauge of gauges) gauge.added = gauge.holding.count(trial) - gauge.first;
    }
    const growths = watchesHeap ? growthBetween(heap, takeHeap(inspection, trial, false), rounds) : [];
    const grown = gauges.filter(({ holding, added }): boolean => added > holding.least * rounds);
    // A long search of the heap would take the agent to its limits.
    const isOverflowing = isFull() ||
      grown.some(({ holding, added }): boolean => added >= rounds && holding.least === 0);
    if (!isOverflowing) this.#checkHeap(trial, workload, growths, rounds);
    trial.probe?.takeCare(Care.USUAL);
    if (grown.length === 0) return true;
    const isFound = grown.some(({ holding, added }): boolean => {
      const enough = holding.least > 0 ? Math.ceil(holding.most / 16 * rounds / added) : Math.ceil(2 * rounds / added);
      return this.#checkHolding(holding, requests, Math.min(rounds, enough));
    });
    inspection.freshen();
    if (isFound) return false;
    if (isOverflowing) this.#searchHeapAlone(requests);
    return true;
  }

  /** For an agent that takes many files at first, and then levels off. */
  #searchHeapAlone(requests: Request[]): void {
    const { inspection } = this;
    const trial = inspection.prober.trial();
    if (trial.probe?.heap !== "watched" || !inspection.wants(LEAK_RULES["memory-leak"])) return;
    const workload = new Workload(inspection, requests);
    trial.probe.takeCare(Care.LIGHT);
    workload.run(trial, 1);
    const rounds = workload.roundsFor(SCREENING.budget, SCREENING.fewest, SCREENING.most);
    const heap = takeHeap(inspection, trial, false);
    workload.run(trial, rounds);
    this.#checkHeap(trial, workload, growthBetween(heap, takeHeap(inspection, trial, false), rounds), rounds);
    trial.probe.takeCare(Care.USUAL);
  }

  /** A request that leaks descriptors, or wears the agent out, is reported and left out, and the rest are tried again. */
  search(requestsToRepeat: () => Request[]): void {
    const { inquiry } = this.inspection;
    for (let tries = 0; tries < TRIES; tries++) {
      const requests = requestsToRepeat().filter((request: Request): boolean => !inquiry.avoids(request));
      try {
        if (requests.length === 0 || this.#screen(requests)) return;
      } catch (error) {
        if (!(error instanceof Interrupted)) throw error;
      }
    }
    inquiry.notes.add("The search for leaks was cut short, as too many requests fail when they are repeated.");
  }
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
