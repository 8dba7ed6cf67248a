// Tries a recording on copies: whether it can stand in for the servers, when the agent asks them, and what depends on each.
import { Semantics } from "../../codec/constants.ts";
import { CopyInputs } from "../../inputs/copy_inputs.ts";
import { REFUSAL, serverDamage } from "../../inputs/server/damage.ts";
import { isText, type Octets } from "../../inputs/server/octets.ts";
import type { NetworkRecording, RecordedServer } from "../../inputs/server/recording.ts";
import { shapeOf } from "../../inputs/server/replay.ts";
import { framed, repliesOf } from "../../inputs/server/reply.ts";
import { OpenError } from "../../transports/failure.ts";
import type { AgentModel, Described } from "../agent_model.ts";
import type { AgentRun } from "../agent_run.ts";
import { Copies } from "../copies.ts";
import type { LaunchSpec } from "../launch_spec.ts";
import { fetchRequest, type Request } from "../requests.ts";
import { type FeedStep, feedStep } from "../scenario.ts";
import { areAlike, type Values, valuesIn } from "./values.ts";

/** The seconds after which a copy is looked at, to find the period of its timer or cache. */
const PERIODS = [0, 1, 2, 6, 11, 31, 61, 301, 601];
/** A timer with a longer period may happen to fall into two waits in a row. */
const LOOKS = 3;
/** Requests that are new each time must outlast the recorded ones, to show whether other numbers find a reply. */
const MOST_ROUNDS = 500;
const STUDIED_SERVERS = 8;

/** What a healthy agent does with one server. All of it is plain data. */
export interface ServerStudy {
  /** For each request that it makes again and again, by its shape: after how many seconds. "" is for any. */
  periods: Map<Octets, number>;
  /** The most in one fetch. */
  connections: number;
  /** These are PMIDs. Their values were seen to change or go with the server's replies, */
  dependent: Set<number>;
  /** or seen not to. */
  independent: Set<number>;
  /** The same replies give these the same values at any time. */
  stable: Set<number>;
  /** A running agent takes these from the latest reply. */
  refreshed: Set<number>;
  /** What it gives while the server refuses. */
  whileDown: Values;
  /** Whether the agent starts and answers while the server refuses. */
  isOptional?: boolean;
}

/** What the survey of a copy has shown. */
export interface StudyBasis {
  model: AgentModel;
  /** Without those whose fetch ends the agent. */
  metrics: Described[];
  /** The PMIDs that had values with the real servers. */
  valued: ReadonlySet<number>;
  /** An agent may have no metrics until it is asked these. */
  preamble: Request[];
}

/** One less, so that a highest value that the agent keeps does not follow. */
function withOtherNumbers(text: Octets): Octets {
  return text.replace(
    /(?<![\w.-])[1-9]\d{0,18}(?=\.\d+(?![\w.])|[^\w.-]|$)/g,
    (digits) => digits === "1" ? digits : String(BigInt(digits) - 1n),
  );
}

export class Student implements Disposable {
  readonly studies = new Map<string, ServerStudy>();
  readonly #copies: Copies;
  #inputs: CopyInputs;
  /** Of each round in the last healthy copy. */
  #healthy: Values[] = [];

  /** It adds what it finds to `recording`. */
  constructor(
    private readonly spec: LaunchSpec,
    readonly recording: NetworkRecording,
    private readonly basis: StudyBasis,
  ) {
    this.#copies = new Copies(spec);
    this.#inputs = this.#newInputs();
  }

  #newInputs(): CopyInputs {
    return new CopyInputs([...this.spec.feeds, { recording: this.recording }]);
  }

  get #period(): number {
    return Math.max(0, ...[...this.studies.values()].flatMap(({ periods }): number[] => [...periods.values()]));
  }

  #start(start: FeedStep[] = []): AgentRun | undefined {
    try {
      const run = this.#copies.start({ inputs: this.#inputs, start });
      for (const request of this.basis.preamble) if (!run.isOver) run.ask(request);
      return run;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
    }
  }

  /** Nothing from a copy that has ended. */
  #round(run: AgentRun | undefined, seconds: number): Values | undefined {
    if (!run || run.isOver) return undefined;
    run.wait(seconds);
    const { answer } = this.basis.metrics.length > 0 ? run.ask(fetchRequest(this.basis.metrics)) : { answer: [] };
    return run.isOver ? undefined : valuesIn(answer, this.basis.model);
  }

  #studyOf(address: string): ServerStudy {
    const [dependent, independent, stable, refreshed] = Array.from({ length: 4 }, () => new Set<number>());
    const fresh = {
      periods: new Map(),
      connections: 0,
      dependent,
      independent,
      stable,
      refreshed,
      whileDown: new Map(),
    };
    if (!this.studies.has(address)) this.studies.set(address, fresh);
    return this.studies.get(address)!;
  }

  /** A request's period is the shortest wait after which it always comes. Returns the servers that lacked a reply. */
  #findPeriods(run: AgentRun): Set<string> {
    const lacking = new Set<string>();
    const look = (seconds: number): [string, Octets][] => {
      this.#healthy.push(this.#round(run, seconds) ?? new Map());
      return this.#inputs.network!.takeActivity().servers.flatMap(({ address, requests, unknown, connections }) => {
        const study = this.#studyOf(address);
        if (unknown.length > 0) lacking.add(address);
        study.connections = Math.max(study.connections, seconds <= 1 ? connections : 1);
        // A server that refuses, or whose replies are hidden, may have no request to show.
        return [...new Set(["", ...requests.map(shapeOf)])].map((shape): [string, Octets] => [address, shape]);
      });
    };
    look(PERIODS.at(-1)!);
    look(PERIODS.at(-1)!);
    // An agent may have no values until its first refresh.
    this.#healthy = [];
    for (const period of PERIODS) {
      const seen = Array.from({ length: LOOKS }, () => look(period)).flat();
      for (const [[address, shape], ...others] of Map.groupBy(seen, String).values()) {
        const { periods } = this.#studyOf(address);
        if (others.length === LOOKS - 1 && !periods.has(shape)) periods.set(shape, period);
      }
    }
    return lacking;
  }

  /** Goes on while the agent has new requests. Returns the servers that lacked a reply. */
  #exhaustRequests(run: AgentRun): Set<string> {
    const seen = new Set<string>();
    const lacking = new Set<string>();
    const recorded = Math.max(...this.recording.servers.map(({ exchanges }): number => exchanges.length));
    for (
      let round = 0, isNew = true;
      isNew && lacking.size === 0 && round < Math.min(recorded + 3, MOST_ROUNDS);
      round++
    ) {
      this.#healthy.push(this.#round(run, this.#period) ?? new Map());
      isNew = round === 0;
      for (const { address, requests, unknown } of this.#inputs.network!.takeActivity().servers) {
        const server = this.recording.servers.find((each): boolean => each.address === address);
        const fresh = requests.filter((key: Octets): boolean => !seen.has(address + key));
        for (const key of fresh) seen.add(address + key);
        if (unknown.length > 0) lacking.add(address);
        if (round === 0 || fresh.length === 0 || !server || server.obstacle) continue;
        server.varying = [...new Set([...server.varying ?? [], ...fresh.map(shapeOf)])];
        isNew = true;
      }
    }
    return lacking;
  }

  /** Returns the servers for which the recording will not do. */
  #tryRecording(): RecordedServer[] {
    const replayed = this.recording.servers.filter(({ obstacle, error }): boolean => !obstacle && !error);
    using run = this.#start();
    this.#healthy = [];
    const lacking = run ? this.#findPeriods(run).union(this.#exhaustRequests(run)) : new Set();
    if (lacking.size > 0) return replayed.filter(({ address }): boolean => lacking.has(address));
    const { metrics, valued } = this.basis;
    // A metric that comes and goes, such as a rate, may be missing from replies that never change.
    const lost = metrics.filter(({ pmid }): boolean => valued.has(pmid) && !this.#healthy.at(-1)?.has(pmid));
    const suspects = replayed.filter(({ varying, exchanges }) =>
      varying || exchanges.some(({ request }) => !isText(request))
    );
    if (lost.length > 0 && suspects.length > 0) return suspects;
    return lost.length * 2 > valued.size || !run ? replayed : [];
  }

  /** Marks the servers that cannot be replayed. Copies then talk to the real ones. */
  verify(): void {
    for (let failed; (failed = this.#tryRecording()).length > 0;) {
      for (const server of failed) server.obstacle = "unrepeatable";
      this.studies.clear();
      this.#inputs.close();
      this.#inputs = this.#newInputs();
    }
  }

  /** With `start` from the start, and with `steps` after a healthy round. */
  #valuesUnder(start: FeedStep[], steps: FeedStep[]): Values | undefined {
    using run = this.#start(start);
    this.#round(run, this.#period);
    for (const step of run?.isOver === false ? steps : []) run!.feed(step);
    this.#round(run, this.#period);
    return this.#round(run, this.#period);
  }

  #findDependents(server: RecordedServer): void {
    const input = { kind: "server", name: server.address } as const;
    const study = this.#studyOf(server.address);
    const changes = (server.obstacle ? [] : repliesOf(server)).flatMap(({ text, framing, filter }): FeedStep[] =>
      text
        ? [
          feedStep(
            { ...input, reply: { filter, framing } },
            serverDamage("number", framed(withOtherNumbers(text), framing), filter),
          ),
        ]
        : []
    );
    const changed = changes.length > 0 ? this.#valuesUnder([], changes) : undefined;
    const neverUp = this.#valuesUnder([feedStep(input, REFUSAL)], []);
    const down = this.#valuesUnder([], [feedStep(input, REFUSAL)]);
    const usual = this.#healthy.at(-1) ?? new Map();
    study.isOptional = neverUp !== undefined;
    study.whileDown = down ?? new Map();
    for (const { pmid, desc } of this.basis.metrics.filter(({ pmid }): boolean => usual.has(pmid))) {
      const isStable = !server.obstacle && this.#healthy.every((values) => areAlike(values.get(pmid), usual.get(pmid)));
      const differs = (values?: Values): boolean =>
        values !== undefined && (isStable ? !areAlike(values.get(pmid), usual.get(pmid)) : !values.has(pmid));
      const isRefreshed = server.obstacle
        ? desc.semantics === Semantics.COUNTER && differs(neverUp)
        : changed?.has(pmid) && differs(changed);
      if (isStable) study.stable.add(pmid);
      if (isRefreshed) study.refreshed.add(pmid);
      // An agent that does not survive without the server shows nothing, and has no value without it.
      if ([changed, neverUp, down].some(differs) || !(neverUp || down)) study.dependent.add(pmid);
      else if (isStable && neverUp) study.independent.add(pmid);
    }
  }

  /** It takes three copies for each server. */
  findDependents(): void {
    for (const server of this.recording.servers.filter(({ error }): boolean => !error).slice(0, STUDIED_SERVERS)) {
      this.#findDependents(server);
    }
  }

  [Symbol.dispose](): void {
    this.#inputs.close();
  }
}
