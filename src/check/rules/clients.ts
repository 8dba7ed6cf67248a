// pmcd serves many clients at once, ends them, and uses their numbers again.
import { clusterOf } from "../../codec/identifiers.ts";
import type { ValueSet } from "../../codec/pdu.ts";
import { AttributeKey } from "../../connection/attributes.ts";
import { onlyInstances } from "../../connection/profile.ts";
import { frameText } from "../../diagnosis/symbols.ts";
import { plural } from "../../output/escape.ts";
import { AgentFlag } from "../../transports/transport.ts";
import { checkCommand } from "../blame.ts";
import { type Growth, growthBetween, type Leak, ownGrowth, takeHeap } from "../growth/heap.ts";
import type { HeapLeaks } from "../growth/heap_leaks.ts";
import { DESCRIPTORS } from "../growth/holdings.ts";
import { Interrupted, Workload } from "../growth/workload.ts";
import { originKey } from "../incidents/incident.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { type Attribute, departureRequest, fetchRequest, instanceRequest, type Request } from "../requests.ts";
import { defineRules } from "../../findings/rule.ts";
import { commandsFor } from "../script.ts";
import { sampleOf } from "../shrinking.ts";
import type { Trial } from "../trial.ts";
import { leakText } from "./leaks.ts";

export const CLIENT_RULES = defineRules({
  "client-profile": {
    severity: "error",
    requires: "Each client must get the instances of its own profile",
    source: "pmdaProfile(3): pmcd sends the profile again whenever the client changes",
    fix: "Keep only the profile that came last, as pmdaProfile does.",
  },
  "client-state": {
    severity: "error",
    requires: "What an agent keeps for a client must be freed when the client leaves",
    source: "pmdaSetEndContextCallBack(3)",
    fix: "Free it, and close its files, in the end-of-context callback.",
  },
});

const WAVE = 24;
const CROWD = { most: 300, fewest: 24, budget: 20_000 };
const SAMPLED = { metrics: 32, clusters: 8, indoms: 4, instances: 256 };
const NO_SUCH_CONTAINER = "dbpmda-no-such-container";

function numbers(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index: number): number => first + index);
}

function instancesIn([set]: ValueSet[] = []): number[] {
  return set?.values.map(({ inst }): number => inst) ?? [];
}

class Clients {
  /** What each client asks. */
  readonly #visit: Request[];

  constructor(
    private readonly inspection: Inspection,
    private readonly metrics: Described[],
    private readonly pulse: Request,
  ) {
    const { listings } = inspection.known;
    const isSmall = (indom: number): boolean => (listings.get(indom)?.instances.length ?? 0) <= SAMPLED.instances;
    const ofEachCluster = [...Map.groupBy(metrics, ({ pmid }): number => clusterOf(pmid)).values()].map(([first]) =>
      first
    );
    const chosen = metrics.length <= SAMPLED.metrics ? metrics : sampleOf(ofEachCluster, SAMPLED.clusters);
    const large = [...listings].filter(([indom]): boolean => !isSmall(indom));
    const indoms = large.map(([indom, { instances }]) => ({ indom, exclude: true, instances: [instances[0].inst] }));
    const fetch = indoms.length > 0 ? fetchRequest(chosen, { exclude: false, indoms }) : fetchRequest(chosen);
    const listing = [...listings.keys()].filter(isSmall).slice(0, 1).map((indom: number): Request =>
      instanceRequest(indom)
    );
    this.#visit = [...chosen.length > 0 ? [fetch] : [], ...listing, pulse].filter((each) =>
      !inspection.inquiry.avoids(each)
    );
  }

  #visitOf(client: number, attributes?: Attribute[], visit: Request[] = this.#visit): Request[] {
    return visit.map((request: Request): Request => ({ ...request, client, attributes }));
  }

  #departures(clients: number[]): Request[] {
    return clients.map((client: number): Request => departureRequest(client, this.pulse));
  }

  /** All of them are there at once. */
  #wave(clients: number[], visit?: Request[]): Request[] {
    return [
      ...clients.flatMap((client: number): Request[] => this.#visitOf(client, undefined, visit)),
      ...this.#departures(clients),
    ];
  }

  #run(trial: Trial, requests: Request[]): void {
    new Workload(this.inspection, requests).run(trial, 1);
  }

  /** Two clients want different instances of one metric, and take turns. */
  #checkTurns(trial: Trial, metric: Described, wanted: number[]): void {
    const { inspection } = this;
    const turns = wanted.map((inst, index) => ({
      ...fetchRequest([metric], onlyInstances(metric.desc.indom, [inst])),
      client: index + 1,
    }));
    const requests = [...turns, ...turns, ...turns];
    const mixUps = requests.flatMap((request, index): string[] => {
      const { answer, incident } = inspection.ask(request);
      if (incident || trial.isSpoilt) throw new Interrupted();
      const other = instancesIn(answer).find((inst: number): boolean => inst !== wanted[index % 2]);
      return other === undefined
        ? []
        : [`client ${request.client} wanted only instance ${wanted[index % 2]}, and got ${other}`];
    });
    this.#run(trial, this.#departures([1, 2]));
    // If it fails one client alone, that is another rule's finding.
    const failsAlone = (inst: number, index: number): boolean =>
      instancesIn(inspection.ask({ ...turns[index], client: undefined }).answer).some((other) => other !== inst);
    if (mixUps.length === 0 || wanted.some(failsAlone)) return;
    inspection.report(
      CLIENT_RULES["client-profile"],
      metric.name,
      mixUps[0],
      commandsFor(requests.slice(0, 4), trial.identity.attributes),
    );
  }

  takeTurns(trial: Trial): void {
    const { fetchable } = this.inspection.known;
    const usable = this.metrics.filter((metric: Described): boolean => fetchable.get(metric)?.length === 2);
    const ofEachIndom = [...Map.groupBy(usable, ({ desc }): number => desc.indom).values()].map(([first]) => first);
    for (const metric of sampleOf(ofEachIndom, SAMPLED.indoms)) this.#checkTurns(trial, metric, fetchable.get(metric)!);
  }

  /** A client may ask for a container. pmcd tells every agent of each that leaves, even if it asked that one nothing. */
  comeInAllKinds(trial: Trial): void {
    const { identity: { attributes }, agent: { info: { flags = 0 } } } = trial;
    const contained: Attribute[] = [...attributes, [AttributeKey.CONTAINER, NO_SUCH_CONTAINER]];
    this.#run(trial, [
      ...this.#visitOf(1),
      ...flags & AgentFlag.CONTAINER ? this.#visitOf(2, contained) : [],
      ...this.#visitOf(3),
      ...this.#departures([1, 2, 3, 3, 4, CROWD.most + 1]),
    ]);
  }

  comeInCrowds(trial: Trial): void {
    // A large agent's clients must be brief to be many.
    const isLarge = this.metrics.length > SAMPLED.metrics;
    const visit = isLarge ? [fetchRequest(this.metrics.slice(0, 1))] : this.#visit;
    const shortLived = new Workload(this.inspection, this.#wave([1], visit));
    shortLived.run(trial, 2);
    const count = shortLived.roundsFor(CROWD.budget, CROWD.fewest, CROWD.most);
    this.#run(trial, this.#wave(numbers(1, count), visit));
    shortLived.run(trial, count);
  }

  #report(seen: string, leak?: Leak): void {
    const rule = CLIENT_RULES["client-state"];
    const evidence = leak && { cause: `leak ${originKey(leak.stack)}`, allocated: leak.stack.map(frameText) };
    const commands = [checkCommand(this.inspection, rule, "")];
    this.inspection.inquiry.findings.add({ ...evidence, rule, subject: "clients", seen, commands, request: "close" });
  }

  /** What grows with each of two waves of new clients, and not with as many visits of an old one, was kept for them. */
  leaveNothingBehind(trial: Trial, leaks: HeapLeaks): void {
    const { inspection } = this;
    const isWatched = trial.probe?.heap === "watched";
    const measure = (requests: Request[]): { descriptors: number; growths: Growth[] } => {
      const heap = (): ReturnType<typeof takeHeap> => isWatched ? takeHeap(inspection, trial, true) : new Map();
      const [before, descriptors] = [heap(), DESCRIPTORS.count(trial)];
      this.#run(trial, requests);
      const growths = growthBetween(before, heap(), WAVE).filter(({ count }): boolean => count >= WAVE * 0.75);
      return { descriptors: DESCRIPTORS.count(trial) - descriptors, growths };
    };
    const first = measure(this.#wave(numbers(1, WAVE)));
    if (first.growths.length === 0 && first.descriptors < WAVE) return;
    const control = measure(numbers(0, WAVE).flatMap((): Request[] => this.#visit));
    const second = measure(this.#wave(numbers(WAVE + 1, WAVE)));
    if (first.descriptors >= WAVE && second.descriptors >= WAVE && control.descriptors < WAVE) {
      this.#report(
        `each client that came and went left ${plural(Math.floor(second.descriptors / WAVE), "more file")} open`,
      );
    }
    const has = ({ growths }: { growths: Growth[] }, { site }: Growth): boolean =>
      growths.some((each) => each.site === site);
    const kept = leaks.suspectsAmong(trial, second.growths.filter((each) => has(first, each) && !has(control, each)));
    if (kept.length === 0) return;
    // A table that has a row for each number, used or not, is no client's own.
    const rows = measure(this.#wave([WAVE * 3]));
    const reused = measure(this.#wave(numbers(1, WAVE)));
    for (const growth of ownGrowth(trial, kept.filter((each) => !has(rows, each) || has(reused, each)))) {
      const leak = { ...growth, rounds: WAVE, isWithInstances: false };
      this.#report(leakText(leak, "for each client that came and went it"), leak);
    }
  }
}

/** `metrics` are those that are safe to fetch. */
export function checkClients(inspection: Inspection, metrics: () => Described[], leaks: HeapLeaks): void {
  const { pulse } = inspection.known;
  if (!pulse) return;
  const stages: ((clients: Clients, trial: Trial) => void)[] = [
    (clients, trial) => clients.takeTurns(trial),
    (clients, trial) => clients.leaveNothingBehind(trial, leaks),
    (clients, trial) => clients.comeInAllKinds(trial),
    (clients, trial) => clients.comeInCrowds(trial),
  ];
  for (const stage of stages) {
    try {
      const trial = inspection.prober.trial();
      trial.probe?.renewFences();
      stage(new Clients(inspection, metrics(), pulse), trial);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
  }
}
