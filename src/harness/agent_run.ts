// One process of an agent under test: what it has been fed and asked, and what its replies, log and probe showed.
import { AgentError } from "../agent/agent.ts";
import { ErrorCode } from "../codec/constants.ts";
import type { Connection } from "../connection/connection.ts";
import { isBuiltForCoverage } from "../diagnosis/coverage_build.ts";
import type { CopyInputs } from "../inputs/copy_inputs.ts";
import { supplyOf } from "../inputs/damage/damage.ts";
import { quote } from "../output/escape.ts";
import type { Clock } from "../probe/clock.ts";
import { NO_PMID, START_TAG } from "../probe/events.ts";
import type { HeapProbe } from "../probe/heap_probe.ts";
import { AgentFailure, isUnavailable } from "../transports/failure.ts";
import type { Recovery } from "../transports/transport.ts";
import { perform } from "./calls.ts";
import type { Patience } from "./patience.ts";
import { type Line, Readiness, type Reply } from "./readiness.ts";
import type { Attribute, Request } from "./requests.ts";
import { damageOf, type FeedStep, type Scenario, type Step } from "./scenario.ts";
import { symptomOf, symptomOfDeath } from "./symptoms/failures.ts";
import { followLogSymptoms } from "./symptoms/log.ts";
import { symptomOfEvent } from "./symptoms/probe_events.ts";
import { symptomOfRefusedAttribute, symptomOfReply } from "./symptoms/replies.ts";
import { isMisuse, type Symptom } from "./symptoms/symptom.ts";

/** Beyond this, a symptom can no longer be traced to the steps before it. */
const REMEMBERED_STEPS = 1 << 18;

/** How a run shares the agent with whoever opened it. */
export interface Supervision {
  /** Runs `action` with this timeout, and has stray output collected. */
  during<Answer>(timeoutSeconds: number, onStrayOutput: (text: string) => void, action: () => Answer): Answer;
  /** What a DSO has printed to its stdout since the last call. */
  takePrinted?(): string;
}

export interface RunSetup {
  supervision: Supervision;
  patience: Patience;
  /** The client that requests come from, unless they name another. */
  client: number;
  attributes: readonly Attribute[];
  /** Whether the agent has had that client's attributes already. */
  knowsClient?: boolean;
  /** The rest is for copies only. */
  start?: FeedStep[];
  probe?: HeapProbe;
  inputs?: CopyInputs;
  clock?: Clock;
  /** Called once, when the process has gone. */
  release?(): void;
}

export class AgentRun implements Disposable {
  /** All that it has been through so far. */
  readonly scenario: Scenario;
  /** Whether the agent is gone, stuck or out of step, and so of no more use. */
  isOver = false;
  /** Whether a misuse of memory is among the symptoms that have been taken. */
  hasMisusedMemory = false;
  readonly probe: HeapProbe | undefined;
  readonly inputs: CopyInputs | undefined;
  /** By tag. */
  readonly #tagged: (Request | undefined)[] = [undefined];
  readonly #tags = new Map<Request, number>();
  readonly #knownClients = new Set<number>();
  readonly #newLogLines: () => string[];
  readonly #symptomsInLog: (lines: string[]) => Symptom[];
  readonly #readiness: Readiness;
  readonly #symptoms: Symptom[] = [];
  #isClosed = false;

  constructor(readonly agent: Connection, private readonly setup: RunSetup) {
    const { start = [], attributes, client, knowsClient, patience } = setup;
    this.scenario = { start, attributes, steps: [] };
    this.probe = setup.probe;
    this.inputs = setup.inputs;
    this.#newLogLines = agent.log.follow();
    if (knowsClient) this.#knownClients.add(client);
    const isCopy = setup.release !== undefined;
    this.#symptomsInLog = followLogSymptoms(agent.log, isCopy);
    const line: Line = {
      send: (request, seconds) => this.#send(request, seconds),
      awaitReady: (seconds) => this.#awaitReady(seconds),
      // The user's own requests may have put the open agent out of step.
      note: (seen, request) => isCopy && this.#symptoms.push({ rule: "not-ready", seen, cause: seen, request }),
      hasDamagedInput: () => damageOf(this.scenario) !== undefined,
    };
    const startsNotReady = isCopy && "startsNotReady" in agent.target ? agent.target.startsNotReady : undefined;
    this.#readiness = new Readiness(line, patience, agent.transport.awaitReady !== undefined, startsNotReady);
    this.#notePrinted(undefined);
  }

  /** That of the agent itself, where a wrapper has started it. */
  get pid(): number | undefined {
    return this.probe?.pid ?? this.agent.transport.pid;
  }

  get client(): number {
    return this.setup.client;
  }

  /** Nothing for the agent's start, or for another thread. */
  requestTagged(tag: number): Request | undefined {
    return this.#tagged[tag];
  }

  #tagOf(request: Request): number {
    if (!this.#tags.has(request)) this.#tags.set(request, this.#tagged.push(request) - 1);
    return this.#tags.get(request)!;
  }

  #remember(step: Step): void {
    if (this.scenario.steps.length < REMEMBERED_STEPS) this.scenario.steps.push(step);
  }

  #introduce(request: Request): void {
    for (const attribute of request.attributes ?? this.setup.attributes) {
      try {
        this.agent.attribute(...attribute);
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        const symptom = symptomOfRefusedAttribute(this.agent, attribute, error);
        if (symptom) this.#symptoms.push({ ...symptom, request });
      }
    }
  }

  #perform(request: Request): unknown {
    const client = this.agent.client = request.client ?? this.setup.client;
    if (!this.#knownClients.has(client)) {
      this.#knownClients.add(client);
      this.#introduce(request);
    }
    if (request.kind === "close") this.#knownClients.delete(client);
    if (request.profile) this.agent.profile(request.profile);
    return perform(this.agent, request.call);
  }

  #send<Answer>(request: Request<Answer>, seconds: number): Reply<Answer> {
    const { agent } = this;
    const reply: Reply<Answer> = { log: [] };
    let failure: AgentFailure | undefined;
    let strayText: string | undefined;
    this.probe?.tagRequests(this.#tagOf(request));
    agent.lastMilliseconds = 0;
    try {
      const onStrayOutput = (text: string): void => void (strayText ??= text);
      reply.answer = this.setup.supervision.during(seconds, onStrayOutput, () => this.#perform(request) as Answer);
    } catch (error) {
      if (error instanceof AgentError) reply.code = error.code;
      else if (!(error instanceof AgentFailure)) throw error;
      else if (error.kind === "not-recorded") reply.code = ErrorCode.AGAIN;
      else failure = error;
    }
    this.isOver ||= failure !== undefined;
    reply.log = this.#newLogLines();
    const symptom = symptomOfReply(agent, request, { ...reply, failure, strayText });
    if (symptom) reply.symptom = { ...symptom, request };
    if (!failure?.isAgentGone) {
      for (const each of this.#symptomsInLog(reply.log)) {
        this.#symptoms.push(each.isInBackground ? each : { ...each, request });
      }
    }
    this.#notePrinted(request);
    if (reply.code === ErrorCode.NOT_READY) {
      // An agent that is not ready may drop what it is told.
      this.#knownClients.clear();
      agent.forgetProfile();
    }
    return reply;
  }

  #notePrinted(request: Request | undefined): void {
    const text = this.setup.supervision.takePrinted?.();
    if (!text) return;
    this.#symptoms.push({
      rule: "dso-stdout",
      seen: `it printed ${quote(text)}`,
      cause: `stdout ${request?.kind}`,
      request,
    });
  }

  #awaitReady(seconds: number): Recovery | Symptom {
    const { supervision, patience } = this.setup;
    try {
      return supervision.during(seconds, (): void => {}, () => this.agent.awaitReady(seconds, patience.repliesLate));
    } catch (error) {
      if (!(error instanceof AgentFailure)) throw error;
      this.isOver = true;
      return symptomOf(error, this.agent, this.#newLogLines());
    }
  }

  /** Waits out an agent that is not ready. */
  ask<Answer>(request: Request<Answer>, seconds: number = this.setup.patience.hangSeconds): Reply<Answer> {
    this.#remember(request);
    const reply = this.#readiness.ask(request, seconds);
    // pmcd would send this daemon nothing more.
    this.isOver ||= reply.code === ErrorCode.NOT_READY && !!this.agent.transport.process && !this.agent.isDso;
    return reply;
  }

  /** For a copy that was started with `isFed`. */
  feed(step: FeedStep): void {
    this.#remember(step);
    this.inputs!.supply(step.input, supplyOf(step.damage));
    this.probe?.renewFences();
  }

  /** Moves a copy's clocks on; the open agent's stay. `awaitsTimers` also lets what is then due talk to its servers. */
  wait(seconds: number, awaitsTimers: boolean = true): void {
    this.#remember({ kind: "wait", seconds });
    this.setup.clock?.advance(seconds);
    if (awaitsTimers) this.inputs?.network?.settle(this.pid);
  }

  /** Those that no reply carried, since the last call. The probe finds some damage only as the next request arrives. */
  takeSymptoms(): Symptom[] {
    for (const event of this.probe?.takeEvents() ?? []) {
      const symptom = symptomOfEvent(event, this.probe!);
      if (!symptom) continue;
      const { tag, pmid } = event;
      const occasion = { request: this.#tagged[tag], pmid: pmid === NO_PMID ? undefined : pmid };
      const isEffect = this.hasMisusedMemory && symptom.isStray;
      this.hasMisusedMemory ||= isMisuse(symptom);
      if (!isEffect) {
        this.#symptoms.push({ ...symptom, ...occasion, isInBackground: tag < START_TAG, needsProbe: true });
      }
    }
    return this.#symptoms.splice(0);
  }

  /** Ends the agent as pmcd would, and returns what went wrong with that. */
  close(): Symptom | undefined {
    if (this.isOver || this.agent.death) return void this[Symbol.dispose]();
    this.isOver = this.#isClosed = true;
    try {
      const { text, hasCrashed } = this.agent.close();
      if (hasCrashed && this.agent.death) return symptomOfDeath(this.agent.death, this.#newLogLines());
      return text ? { rule: "stray-output", seen: `by its end the agent had written ${quote(text)}` } : undefined;
    } finally {
      this.setup.release?.();
    }
  }

  /** Ends a copy at once, and leaves the open agent as it is. Safe to repeat. */
  [Symbol.dispose](): void {
    if (this.#isClosed || !this.setup.release) return;
    this.isOver = this.#isClosed = true;
    try {
      const { target, transport, death } = this.agent;
      // Only an ordinary exit writes the counts.
      const mayExit = !death && !transport.isBusy?.() && transport.pid && isBuiltForCoverage(target, transport.pid);
      if (!mayExit) transport.process?.kill();
      this.agent.close();
    } finally {
      this.setup.release();
    }
  }
}
