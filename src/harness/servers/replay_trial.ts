// Tries a recording on one copy: whether it can stand in for the servers, and when the agent asks them.
import { isText, type Octets } from "../../inputs/server/octets.ts";
import type { ServerActivity } from "../../inputs/server/protocol.ts";
import type { RecordedServer } from "../../inputs/server/recording.ts";
import { keyOfRequest, shapeOf } from "../../inputs/server/replay.ts";
import type { AgentRun } from "../agent_run.ts";
import type { RecordedCopies } from "./recorded_copies.ts";
import { emptyStudy, type ServerStudy } from "./server_study.ts";
import type { Values } from "./values.ts";

/** The seconds after which a copy is looked at, to find the period of its timer or cache. */
const PERIODS = [0, 1, 2, 6, 11, 31, 61, 301, 601];
const LONGEST_PERIOD = PERIODS.at(-1)!;
/** A timer with a longer period may happen to fall into two waits in a row. */
const LOOKS = 3;
/** Requests that are new each time must outlast the recorded ones, to show whether other numbers find a reply. */
const MOST_ROUNDS = 500;
/** Longer than any case of `fuzz` moves a clock on. */
export const LASTING_SECONDS = 20_000;

export class ReplayTrial {
  /** By address. */
  readonly studies: Map<string, ServerStudy>;
  /** Of each round, once the agent has had time for a first refresh. */
  readonly values: Values[] = [];
  /** The servers that lacked a reply. */
  readonly #lacking = new Set<string>();
  readonly #servers: RecordedServer[];
  #run: AgentRun | undefined;

  constructor(private readonly copies: RecordedCopies) {
    this.#servers = copies.basis.recording.servers.filter(({ error }): boolean => !error);
    this.studies = new Map(this.#servers.map(({ address }) => [address, emptyStudy()]));
  }

  /** After so many seconds the agent has made each of its requests again. */
  get period(): number {
    return Math.max(0, ...[...this.studies.values()].flatMap(({ periods }): number[] => [...periods.values()]));
  }

  #look(seconds: number): ServerActivity[] {
    this.values.push(this.copies.round(this.#run, seconds) ?? new Map());
    const activity = this.copies.takeActivity().filter(({ address }): boolean => this.studies.has(address));
    for (const { address, unknown, connections } of activity) {
      const study = this.studies.get(address)!;
      study.connections = Math.max(study.connections, seconds <= 1 ? connections : 1);
      if (unknown.length > 0) this.#lacking.add(address);
    }
    return activity;
  }

  #hasAllPeriods({ address, exchanges }: RecordedServer): boolean {
    const shapes = ["", ...exchanges.map(({ request }): Octets => shapeOf(keyOfRequest(request)))];
    return shapes.every((shape: Octets): boolean => this.studies.get(address)!.periods.has(shape));
  }

  /** A request's period is the shortest wait after which it always comes. */
  #findPeriods(): void {
    for (const period of PERIODS) {
      const looks = Array.from({ length: LOOKS }, (): ServerActivity[] => this.#look(period)).flat();
      for (const [address, activity] of Map.groupBy(looks, ({ address }): string => address)) {
        const { periods } = this.studies.get(address)!;
        const [first, ...later] = activity.map(({ requests }): Set<Octets> => new Set(["", ...requests.map(shapeOf)]));
        const always = activity.length === LOOKS ? later.reduce((all, each) => all.intersection(each), first) : [];
        for (const shape of always) if (!periods.has(shape)) periods.set(shape, period);
      }
      if (this.#servers.every((server) => this.#hasAllPeriods(server)) || !this.copies.basis.hasTime()) return;
    }
  }

  /** Goes on while the agent has new requests, and notes those as varying. */
  #exhaustRequests(): void {
    const seen = new Set<string>();
    const rounds = Math.min(Math.max(...this.#servers.map(({ exchanges }) => exchanges.length)) + 3, MOST_ROUNDS);
    for (let round = 0, isNew = true; isNew && this.#lacking.size === 0 && round < rounds; round++) {
      isNew = round === 0;
      for (const { address, requests } of this.#look(this.period)) {
        const server = this.#servers.find((each): boolean => each.address === address)!;
        const fresh = requests.filter((key: Octets): boolean => !seen.has(address + key));
        for (const key of fresh) seen.add(address + key);
        if (round === 0 || fresh.length === 0 || server.obstacle) continue;
        server.varying = [...new Set([...server.varying ?? [], ...fresh.map(shapeOf)])];
        isNew = this.copies.basis.hasTime();
      }
    }
  }

  #failedServers(): RecordedServer[] {
    const { metrics, valued } = this.copies.basis;
    const replayed = this.#servers.filter(({ obstacle }): boolean => !obstacle);
    if (this.#lacking.size > 0) return replayed.filter(({ address }): boolean => this.#lacking.has(address));
    // A metric that comes and goes, such as a rate, may be missing from replies that never change.
    const lost = metrics.filter(({ pmid }): boolean => valued.has(pmid) && !this.values.at(-1)?.has(pmid));
    const suspects = replayed.filter(({ varying, exchanges }) =>
      varying || exchanges.some(({ request }) => !isText(request))
    );
    if (lost.length > 0 && suspects.length > 0) return suspects;
    return lost.length * 2 > valued.size || !this.#run ? replayed : [];
  }

  /** Returns the servers for which the recording will not do. */
  run(): RecordedServer[] {
    using run = this.#run = this.copies.start();
    this.#look(LONGEST_PERIOD);
    this.#look(LONGEST_PERIOD);
    this.values.shift();
    this.#findPeriods();
    this.#look(LONGEST_PERIOD);
    this.#exhaustRequests();
    const failed = this.#failedServers();
    // A login may run out, and the recording lack its renewal.
    this.copies.round(run, LASTING_SECONDS);
    const lasting = this.copies.round(run, this.period) ?? new Map();
    for (const study of this.studies.values()) study.lasting = new Set(lasting.keys());
    return failed;
  }
}
