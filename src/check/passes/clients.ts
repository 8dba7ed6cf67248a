// pmcd serves many clients at once, ends them, and uses their numbers again.
import { clusterOf } from "../../codec/identifiers.ts";
import type { ValueSet } from "../../codec/pdu.ts";
import { AttributeKey } from "../../connection/attributes.ts";
import { onlyInstances } from "../../connection/profile.ts";
import type { Described } from "../../harness/agent_model.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import {
  type Attribute,
  departureRequest,
  fetchRequest,
  instanceRequest,
  labelRequest,
  type Request,
  undecodedFetchRequest,
} from "../../harness/requests.ts";
import { type Growth, growthBetween, leakOrigin, ownGrowth } from "../../harness/resources/heap.ts";
import { DESCRIPTORS } from "../../harness/resources/resources.ts";
import { isFatal } from "../../harness/symptoms/symptom.ts";
import { plural } from "../../output/escape.ts";
import { Checking } from "../../probe/heap_probe.ts";
import { chunked, sampleOf } from "../../system/lists.ts";
import { AgentFlag } from "../../transports/transport.ts";
import type { Inspection } from "../inspection.ts";
import { type HeapLeak, takeHeap } from "../leaks/heap.ts";
import type { HeapLeaks } from "../leaks/heap_leaks.ts";
import { leakText } from "../leaks/leak_text.ts";
import { Interrupted, Workload } from "../leaks/workload.ts";
import { BATCH_SIZE } from "./results.ts";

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
    private readonly idleRequest: Request,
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
    this.#visit = [...chosen.length > 0 ? [fetch] : [], ...listing, idleRequest].filter((each) =>
      !inspection.state.avoids(each)
    );
  }

  #visitOf(client: number, attributes?: Attribute[], visit: Request[] = this.#visit): Request[] {
    return visit.map((request: Request): Request => ({ ...request, client, attributes }));
  }

  #departures(clients: number[]): Request[] {
    return clients.map((client: number): Request => departureRequest(client, this.idleRequest));
  }

  /** All of them are there at once. */
  #wave(clients: number[], visit?: Request[]): Request[] {
    return [
      ...clients.flatMap((client: number): Request[] => this.#visitOf(client, undefined, visit)),
      ...this.#departures(clients),
    ];
  }

  #run(run: AgentRun, requests: Request[]): void {
    new Workload(this.inspection, requests).run(run, 1);
  }

  /** Two clients want different instances of one metric, and take turns. */
  #checkTurns(run: AgentRun, metric: Described, wanted: number[]): void {
    const { inspection } = this;
    const turns = wanted.map((inst, index) => ({
      ...fetchRequest([metric], onlyInstances(metric.desc.indom, [inst])),
      client: index + 1,
    }));
    const requests = [...turns, ...turns, ...turns];
    const mixUps = requests.flatMap((request, index): string[] => {
      const { answer, symptom } = inspection.ask(request);
      if (symptom || run.isOver) throw new Interrupted();
      const other = instancesIn(answer).find((inst: number): boolean => inst !== wanted[index % 2]);
      return other === undefined
        ? []
        : [`client ${request.client} wanted only instance ${wanted[index % 2]}, and got ${other}`];
    });
    this.#run(run, this.#departures([1, 2]));
    // If it fails one client alone, that is another rule's finding.
    const failsAlone = (inst: number, index: number): boolean =>
      instancesIn(inspection.ask({ ...turns[index], client: undefined }).answer).some((other) => other !== inst);
    if (mixUps.length === 0 || wanted.some(failsAlone)) return;
    inspection.report("client-profile", metric.name, mixUps[0], requests.slice(0, 4));
  }

  takeTurns(run: AgentRun): void {
    const { fetchable } = this.inspection.known;
    const usable = this.metrics.filter((metric: Described): boolean => fetchable.get(metric)?.length === 2);
    const ofEachIndom = [...Map.groupBy(usable, ({ desc }): number => desc.indom).values()].map(([first]) => first);
    for (const metric of sampleOf(ofEachIndom, SAMPLED.indoms)) this.#checkTurns(run, metric, fetchable.get(metric)!);
  }

  /** A client may ask for a container. pmcd tells every agent of each that leaves, even if it asked that one nothing. */
  comeInAllKinds(run: AgentRun): void {
    const { scenario: { attributes }, agent: { info: { flags = 0 } } } = run;
    const contained: Attribute[] = [...attributes, [AttributeKey.CONTAINER, NO_SUCH_CONTAINER]];
    this.#run(run, [
      ...this.#visitOf(1),
      ...flags & AgentFlag.CONTAINER ? this.#visitOf(2, contained) : [],
      ...this.#visitOf(3),
      ...this.#departures([1, 2, 3, 3, 4, CROWD.most + 1]),
    ]);
  }

  /** pmcd sends no attribute of a client that comes over TCP, and such a client may be a fresh agent's first. */
  comeWithoutAttributes(): void {
    const { inspection } = this;
    if (inspection.agents.run().scenario.attributes.length === 0) return;
    const fetches = chunked(this.metrics, BATCH_SIZE).map((batch): Request => undecodedFetchRequest(batch));
    const labels = [...inspection.known.listings.keys()].map((indom): Request => labelRequest("INSTANCES", indom));
    const visit = [...fetches, ...this.#visit, ...sampleOf(labels, SAMPLED.indoms)].filter((each) =>
      !inspection.state.avoids(each)
    );
    const requests = [...this.#visitOf(1, [], visit), ...this.#departures([1])];
    this.#run(inspection.agents.run(), requests);
    using player = inspection.reporting.reproducer.playerFor(inspection.scenarioOf([]), { checking: Checking.USUAL });
    player.play(requests);
    for (
      const symptom of player.takeSymptoms().filter((each): boolean => isFatal(each) && each.request !== undefined)
    ) {
      inspection.blame.traceFailure(player.run!, symptom.request!, symptom);
    }
  }

  comeInCrowds(run: AgentRun): void {
    // A large agent's clients must be brief to be many.
    const isLarge = this.metrics.length > SAMPLED.metrics;
    const visit = isLarge ? [fetchRequest(this.metrics.slice(0, 1))] : this.#visit;
    const shortLived = new Workload(this.inspection, this.#wave([1], visit));
    shortLived.run(run, 2);
    const most = this.inspection.state.usesRealServers ? CROWD.fewest : CROWD.most;
    const count = shortLived.roundsFor(CROWD.budget, CROWD.fewest, most);
    this.#run(run, this.#wave(numbers(1, count), visit));
    shortLived.run(run, count);
  }

  #report(seen: string, leak?: HeapLeak): void {
    const origin = leak && leakOrigin(leak.stack);
    this.inspection.reporting.reportByCheck({
      ...origin,
      rule: "client-state",
      subject: "clients",
      seen,
      request: "close",
    });
  }

  /** What grows with each of two waves of new clients, and not with as many visits of an old one, was kept for them. */
  leaveNothingBehind(run: AgentRun, leaks: HeapLeaks): void {
    const { inspection } = this;
    const isWatched = run.probe?.heap === "watched";
    const measure = (requests: Request[]): { descriptors: number; growths: Growth[] } => {
      const heap = (): ReturnType<typeof takeHeap> => isWatched ? takeHeap(inspection, run, true) : new Map();
      const [before, descriptors] = [heap(), DESCRIPTORS.count(run)];
      this.#run(run, requests);
      const growths = growthBetween(before, heap(), WAVE).filter(({ count }): boolean => count >= WAVE * 0.75);
      return { descriptors: DESCRIPTORS.count(run) - descriptors, growths };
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
    const kept = leaks.suspectsAmong(run, second.growths.filter((each) => has(first, each) && !has(control, each)));
    if (kept.length === 0) return;
    // A table that has a row for each number, used or not, is no client's own.
    const rows = measure(this.#wave([WAVE * 3]));
    const reused = measure(this.#wave(numbers(1, WAVE)));
    for (const growth of ownGrowth(run.probe!, kept.filter((each) => !has(rows, each) || has(reused, each)))) {
      const leak = { ...growth, rounds: WAVE, isWithInstances: false };
      this.#report(leakText(leak, "for each client that came and went it"), leak);
    }
  }
}

/** `metrics` are those that are safe to fetch. */
export function checkClients(inspection: Inspection, metrics: () => Described[], leaks: HeapLeaks): void {
  const { idleRequest } = inspection.known;
  if (!idleRequest) return;
  const stages: ((clients: Clients, run: AgentRun) => void)[] = [
    (clients, run) => clients.takeTurns(run),
    (clients, run) => clients.leaveNothingBehind(run, leaks),
    (clients, run) => clients.comeInAllKinds(run),
    (clients) => clients.comeWithoutAttributes(),
    (clients, run) => clients.comeInCrowds(run),
  ];
  for (const stage of stages) {
    try {
      const run = inspection.agents.run();
      run.probe?.renewFences();
      stage(new Clients(inspection, metrics(), idleRequest), run);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
  }
}
