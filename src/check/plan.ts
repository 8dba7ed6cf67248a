// The order in which the rules run: on one agent from its first request to its last, and then on fresh ones.
import { takeInventory } from "../connection/inventory.ts";
import { fetchRequest, indomSubject, type Request } from "../harness/requests.ts";
import { isFatal } from "../harness/symptoms/symptom.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { LIVENESS_RULES } from "../rules/catalogue/liveness.ts";
import { MEMORY_RULES } from "../rules/catalogue/memory.ts";
import { chunked, sampleOf } from "../system/lists.ts";
import type { CheckedAgent } from "./checked_agent.ts";
import type { Inspection } from "./inspection.ts";
import { HeapLeaks } from "./leaks/heap_leaks.ts";
import { fetchesToRepeat, searchForLateLeaks, searchForLeaks } from "./leaks/search.ts";
import { checkClients } from "./passes/clients.ts";
import { checkDescriptorsStayed, checkIdentifiersStay } from "./passes/constancy.ts";
import { checkDescriptors } from "./passes/descriptors.ts";
import { checkHelp } from "./passes/help.ts";
import { checkInstances } from "./passes/instances.ts";
import { checkLabels } from "./passes/labels.ts";
import { checkLogGrowth } from "./passes/logs.ts";
import { checkNames, checkTable } from "./passes/names.ts";
import { checkFirstListings, checkOrder, warmDescriptors, warmLabels } from "./passes/order.ts";
import { checkOverreads } from "./passes/overreads.ts";
import { BATCH_SIZE, Fetches } from "./passes/results.ts";
import { checkUnknowns } from "./passes/unknowns.ts";
import { checkWear } from "./passes/wear.ts";

/** Into how many fresh agents each kind of request is split. An interpreter takes ten times as long to start. */
const FRESH_AGENTS = { compiled: { fetch: 10, other: 2 }, interpreted: { fetch: 4, other: 1 } };
/** A guard against an agent that takes seconds to start. */
const FRESH_AGENTS_MS = 60_000;

/** In a large agent, these are samples. */
const COLD_OF_A_KIND = 128;
const TIGHT_OF_A_KIND = 64;

export interface Scope {
  namespace: Namespace;
  subtrees: string[];
  /** Left out, it is found by asking. */
  domain?: number;
}

/** Applies the rules about single metrics to those that are new to the inspection. */
function checkNewMetrics(inspection: Inspection, { namespace, subtrees, domain }: Scope, fetches: Fetches): void {
  const { known, agents, state } = inspection;
  const old = new Set(known.inventory.metrics.map(({ pmid }): number => pmid));
  known.inventory = takeInventory(
    agents.run().agent,
    namespace,
    subtrees,
    inspection.lookups,
    domain ?? known.inventory.domain,
  );
  checkDescriptors(inspection, known.inventory.metrics.filter(({ pmid }): boolean => !old.has(pmid)));
  const metrics = known.metrics.filter(({ pmid }): boolean => !old.has(pmid));
  if (metrics.length === 0) return;
  for (const [indom, users] of known.indoms) {
    state.findings.selection.standFor(
      indomSubject(indom),
      users.map(({ name }) => name),
    );
  }
  checkInstances(inspection);
  fetches.alone(metrics);
  checkHelp(inspection, metrics);
  checkLabels(inspection, metrics);
}

/** The rules that any agent can be put through, with no harm to a sound one. */
export function checkBasics(inspection: Inspection, scope: Scope): Fetches {
  const fetches = new Fetches(inspection);
  checkNewMetrics(inspection, scope, fetches);
  fetches.together();
  fetches.underProfiles();
  const hasNewNames = inspection.agents.run().agent.stateChanges.has("PMCD_NAMES_CHANGE");
  if (hasNewNames && inspection.known.inventory.subtrees.length > 0) checkNewMetrics(inspection, scope, fetches);
  checkNames(inspection);
  return fetches;
}

/** Whether an agent has the metrics that its copies had, and values for no others. It costs a few requests. */
export function isLikeCopies(inspection: Inspection, { namespace, subtrees }: Scope, copies: CheckedAgent): boolean {
  const { agent } = inspection.agents.run();
  const { domain, metrics } = copies.inventory;
  const own = takeInventory(agent, namespace, subtrees, inspection.lookups, domain).metrics;
  if (JSON.stringify(own) !== JSON.stringify(metrics)) return false;
  const batches = chunked([...copies.fetchable.keys()], BATCH_SIZE).map((batch) => fetchRequest(batch));
  return batches.every((request): boolean => {
    const { answer } = inspection.ask(request);
    return answer?.every(({ pmid, values }): boolean => values.length === 0 || copies.valued.has(pmid)) ?? false;
  });
}

function checkRepetitions(inspection: Inspection, fetches: Fetches, leaks: HeapLeaks): void {
  const { findings } = inspection.state;
  // Wear shows here too, so a search for any such fault must come this way.
  const seeksWear = findings.selection.isNarrowed &&
    findings.wants(...Object.keys({ ...LIVENESS_RULES, ...MEMORY_RULES }), "fetch-error");
  if (
    !inspection.known.idleRequest || !(seeksWear || findings.wants("memory-leak", "descriptor-leak", "process-leak"))
  ) return;
  searchForLeaks(inspection, leaks, (): Request[] => fetchesToRepeat(fetches.harmless));
  const batches = (): Request[] =>
    chunked(fetches.harmless, BATCH_SIZE).flatMap((batch) => fetchesToRepeat(batch).slice(-1));
  searchForLeaks(inspection, leaks, (): Request[] => [...inspection.repeatable.values(), ...batches()]);
  searchForLateLeaks(inspection, leaks, batches);
}

function inGroups<Item>(items: Item[], count: number): Item[][] {
  return chunked(items, Math.ceil(items.length / count) || 1);
}

/** pmcd asks in any order, so each kind of request comes first in some fresh agents. */
function checkFirstAnswers(inspection: Inspection, fetches: Fetches): void {
  const deadline = performance.now() + FRESH_AGENTS_MS;
  const limits = FRESH_AGENTS[inspection.agents.run().probe?.heap === "interpreted" ? "interpreted" : "compiled"];
  const { harmless } = fetches;
  const batches = [...inGroups(harmless, limits.fetch), ...harmless.length > 1 ? [harmless] : []];
  const runs = [
    ...batches.map((batch) => [(): void => {
      const safe = new Set(fetches.harmless);
      for (const part of chunked(batch.filter((metric) => safe.has(metric)), BATCH_SIZE)) fetches.judge(part);
    }]),
    ...[...inspection.examinations.values()].flatMap((examinations) =>
      inGroups(sampleOf(examinations, COLD_OF_A_KIND), limits.other)
    ),
  ];
  for (const examinations of runs) {
    if (performance.now() > deadline) {
      inspection.state.notes.add("Not every kind of request was tried on a fresh agent, as it takes long to start.");
      return;
    }
    inspection.examineCold(examinations);
  }
}

/** Ends the copy as pmcd would, and reports how that went. */
function closeCopy(inspection: Inspection): void {
  inspection.inspectHeap();
  const run = inspection.agents.running;
  if (!run) return;
  const symptom = run.close();
  const others = run.takeSymptoms();
  inspection.blame.reportSymptoms(run, others);
  if (!symptom || (others.length > 0 && inspection.state.hasDoneHarm)) return;
  const breach = { ...symptom, subject: "close", request: "close", seen: `on "close" ${symptom.seen}` };
  inspection.state.add(breach, { before: [], after: ["close"] });
  inspection.state.hasDoneHarm ||= isFatal(symptom);
}

/** The inspection's agents must be copies, which may be thrown away. */
export function checkThoroughly(inspection: Inspection, scope: Scope): void {
  const table = inspection.agents.run().probe?.tablePmids;
  const fetches = checkBasics(inspection, scope);
  const leaks = new HeapLeaks(inspection);
  checkUnknowns(inspection);
  checkTable(inspection, table ?? []);
  const labels = inspection.wants("order-labels") ? warmLabels(inspection) : [];
  inspection.inspectHeap();
  if (!inspection.state.usesRealServers) {
    checkLogGrowth(inspection);
    checkRepetitions(inspection, fetches, leaks);
  }
  checkClients(inspection, () => fetches.harmless, leaks);
  const descs = warmDescriptors(inspection);
  if (!inspection.state.usesRealServers) checkWear(inspection, fetches.harmless);
  closeCopy(inspection);
  checkIdentifiersStay(inspection);
  checkOrder(inspection, "order-desc", descs);
  checkDescriptorsStayed(inspection, descs, true);
  checkFirstListings(inspection);
  checkOrder(inspection, "order-labels", labels);
  const others = Map.groupBy(inspection.repeatable.values(), ({ kind }): string => kind).values();
  checkOverreads(inspection, [
    ...fetchesToRepeat(fetches.harmless),
    ...[...others].flatMap((all) => sampleOf(all, TIGHT_OF_A_KIND)),
  ]);
  checkFirstAnswers(inspection, fetches);
  inspection.inspectHeap();
}
