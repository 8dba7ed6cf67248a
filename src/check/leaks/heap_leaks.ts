// From a heap that has grown to the request and the place that leak.
import type { AgentRun } from "../../harness/agent_run.ts";
import { requestText } from "../../harness/proof_text.ts";
import { fetchRequest, type Request } from "../../harness/requests.ts";
import { type Growth, growthBetween, leakOrigin, ownGrowth } from "../../harness/resources/heap.ts";
import { originKey, placeText } from "../../harness/symptoms/places.ts";
import { NO_PMID } from "../../probe/events.ts";
import type { Inspection } from "../inspection.ts";
import { type HeapLeak, lastingGrowth, takeHeap } from "./heap.ts";
import { leakText } from "./leak_text.ts";
import { Workload } from "./workload.ts";

/** More than this many means that the leak is in what the requests share. */
const MOST_CULPRITS = 3;
const LARGE_WORKLOAD = 128;

export class HeapLeaks {
  /** The places that have been judged, by their stacks. They hold across restarts, where sites do not. */
  readonly #judged = new Set<string>();

  constructor(private readonly inspection: Inspection) {}

  /** A batch is repeated as the metric that its blocks were for, or as its first. */
  #culpritOf(run: AgentRun, { tag, pmid }: { tag: number; pmid: number }): Request | undefined {
    const request = run.requestTagged(tag);
    if (request?.kind !== "fetch" || request.pmids!.length === 1) return request;
    const metric = this.inspection.known.described.get(pmid === NO_PMID ? request.pmids![0] : pmid);
    return metric ? fetchRequest([metric]) : request;
  }

  #report(leak: HeapLeak, culprit: Request | undefined, sharers: Request[]): void {
    const { inspection } = this;
    const rule = "memory-leak";
    const all = [...culprit ? [culprit] : [], ...sharers];
    const real = all.filter(({ isForUnknown }): boolean => !isForUnknown);
    const subjects = [...new Set((real.length > 0 ? real : all).map(({ subject }): string => subject))];
    const request = (culprit ?? sharers[0])?.kind.split(" ")[0] ?? "fetch";

    // The block that such a call meant to free stays.
    if (inspection.state.findings.knowsCauseOf({ rule, seen: "", cause: `invalid-free ${originKey(leak.stack)}` })) {
      return;
    }
    const isShared = subjects.length === 0 || subjects.length > MOST_CULPRITS;
    const isDoubtful = leak.isWithInstances && leak.lost <= leak.count / 2;
    const seen = leakText(leak, culprit ? `each ${requestText(culprit)}` : "each round of requests") +
      (leak.isWithInstances ? ", as instances came and went" : "");
    for (const subject of isShared ? [`${request} requests`] : subjects) {
      const severity = isDoubtful ? "warning" : "error";
      const about = culprit && (isShared ? culprit.subject : subject);
      inspection.reporting.reportByCheck({ rule, severity, subject, seen, request, ...leakOrigin(leak.stack) }, about);
    }
  }

  /** Returns the suspects that the workload did not prove guilty. */
  #confirm(run: AgentRun, workload: Workload, suspects: Growth[], rounds: number, culprit?: Request): Growth[] {
    const leaks = lastingGrowth(this.inspection, run, workload, suspects, rounds);
    for (const leak of leaks.sort((a, b): number => b.bytes - a.bytes)) {
      const { sources } = suspects.find(({ site }): boolean => site === leak.site)!;
      const sharers = sources.map((source) => this.#culpritOf(run, source)).filter((each) => each !== undefined);
      this.#judged.add(placeText(leak.stack));
      this.#report(leak, culprit, sharers);
    }
    return suspects.filter(({ site }): boolean => !leaks.some((leak: HeapLeak): boolean => leak.site === site));
  }

  /** Those of the agent's own that have not been found to leak already. */
  suspectsAmong(run: AgentRun, growths: Growth[]): Growth[] {
    return ownGrowth(run.probe!, growths).filter(({ stack }): boolean => !this.#judged.has(placeText(stack)));
  }

  /** `growths` are what so many rounds of the workload have shown. */
  investigate(run: AgentRun, workload: Workload, growths: Growth[], rounds: number): void {
    const { inspection } = this;
    const byCulprit = Map.groupBy(
      this.suspectsAmong(run, growths),
      ({ sources }) => this.#culpritOf(run, sources[0])?.command,
    );
    const unproven = [...byCulprit.values()].flatMap((all: Growth[]): Growth[] => {
      const suspects = this.suspectsAmong(run, all);
      const culprit = this.#culpritOf(run, all[0].sources[0]);
      if (!culprit || suspects.length === 0) return suspects;
      return this.#confirm(run, new Workload(inspection, [culprit]), suspects, rounds, culprit);
    });
    if (unproven.length === 0) return;
    // It may take one request to allocate a block and another to lose it.
    const before = takeHeap(inspection, run, false);
    workload.run(run, rounds);
    const again = growthBetween(before, takeHeap(inspection, run, false), rounds);
    const suspects = this.suspectsAmong(run, again.filter(({ site }) => unproven.some((each) => each.site === site)));
    if (suspects.length === 0) return;
    const kinds = new Set(
      suspects.flatMap(({ sources }) => sources.map(({ tag }) => run.requestTagged(tag)?.subject)),
    );
    const related = workload.requests.filter(({ subject }): boolean => kinds.has(subject));
    const isLarge = workload.requests.length > LARGE_WORKLOAD && related.length > 0;
    this.#confirm(run, isLarge ? new Workload(inspection, related) : workload, suspects, rounds);
  }
}
