// What an agent keeps for ever. It is judged by counts over requests, and never by the clock.
import { clusterOf } from "../../codec/identifiers.ts";
import { frameText } from "../../diagnosis/symbols.ts";
import { plural, quote } from "../../output/escape.ts";
import { NO_PMID } from "../../probe/events.ts";
import { Care } from "../../probe/heap_probe.ts";
import { checkCommand, requestText } from "../blame.ts";
import { countDescriptors, lastingDescriptorGrowth, MOST_DESCRIPTORS, opensMore } from "../growth/descriptors.ts";
import {
  type Growth,
  growthBetween,
  type Heap,
  lastingGrowth,
  type Leak,
  ownGrowth,
  takeHeap,
} from "../growth/heap.ts";
import { Interrupted, Workload } from "../growth/workload.ts";
import { inPlace, originKey, placeKey, placeText } from "../incidents/incident.ts";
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
  #checkDescriptors(requests: Request[], rounds: number): boolean {
    const { inspection } = this;
    const rule = LEAK_RULES["descriptor-leak"];
    const leaks = (some: Request[]): boolean => opensMore(inspection, some, rounds);
    if (!leaks(requests)) return false;
    let guilty = smallestFailing(requests, leaks, true);
    const singles = guilty.length === 1 ? this.#singlesOf(guilty[0]) : [];
    if (singles.length > 1 && leaks(singles)) guilty = smallestFailing(singles, leaks, true);
    const leak = lastingDescriptorGrowth(inspection, guilty, rounds);
    if (!leak) return false;
    const [{ kind, subject: first }] = guilty;
    const request = kind.split(" ")[0];
    const subject = guilty.length === 1 ? first : `${request} requests`;
    const each = guilty.length === 1 ? requestText(guilty[0]) : "round of requests";
    const seen = `each ${each} left ${shown(leak.perRound)} more open on ${quote(leak.file)}${
      leak.stack.length > 0 ? `, opened${inPlace(leak.stack)}` : ""
    }`;
    const commands = [checkCommand(inspection, rule, subject)];
    const cause = `descriptors ${placeKey(leak.stack) || leak.file}`;
    inspection.inquiry.findings.add({
      rule,
      subject,
      seen,
      commands,
      request,
      cause,
      allocated: leak.stack.map(frameText),
    });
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
    const descriptors = countDescriptors(trial);
    let rounds = 0;
    let opened = 0;
    while (
      opened < MOST_DESCRIPTORS / 2 && rounds < workload.roundsFor(SCREENING.budget, SCREENING.fewest, SCREENING.most)
    ) {
      const more = Math.ceil(rounds / 8) || 1;
      workload.run(trial, more);
      rounds += more;
      opened = countDescriptors(trial) - descriptors;
    }
    const growths = watchesHeap ? growthBetween(heap, takeHeap(inspection, trial, false), rounds) : [];
    const isOverflowing = opened >= MOST_DESCRIPTORS / 2 || opened >= rounds;
    if (!isOverflowing) this.#checkHeap(trial, workload, growths, rounds);
    trial.probe?.takeCare(Care.USUAL);
    if (opened <= 0) return true;
    const isFound = this.#checkDescriptors(requests, Math.min(rounds, Math.ceil(2 * rounds / opened)));
    inspection.freshen();
    return !isFound && !isOverflowing;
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
