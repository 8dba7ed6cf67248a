// One life of an agent under test: what it has been asked, and all that its replies, its log and the probe showed.
import { AgentError } from "../agent/agent.ts";
import { ErrorCode } from "../codec/constants.ts";
import type { ValueSet } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { quote } from "../output/escape.ts";
import { NO_PMID, START_TAG } from "../probe/events.ts";
import type { HeapProbe } from "../probe/heap_probe.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import { AgentFailure, ifAvailable } from "../transports/failure.ts";
import type { Recovery } from "../transports/transport.ts";
import { DROPS_AGENT, refusalText } from "./codes.ts";
import { incidentOf, incidentOfDeath } from "./incidents/failures.ts";
import type { Incident, Observation } from "./incidents/incident.ts";
import { observationsInLog } from "./incidents/log.ts";
import { observationOf } from "./incidents/probed.ts";
import type { Attribute, Request } from "./requests.ts";
import { LIFE_RULES } from "./rules/life.ts";
import { MANNER_RULES } from "./rules/manners.ts";

/** Beyond this, a fault can no longer be traced to the requests before it. */
const REMEMBERED_REQUESTS = 1 << 18;

/** How a trial stands between the agent and whoever opened it. */
export interface Watch {
  /** Runs `action` with this timeout, and has stray output collected. */
  during<Answer>(timeoutSeconds: number, onStrayOutput: (text: string) => void, action: () => Answer): Answer;
  /** What a DSO has printed to its stdout since the last call. */
  takePrinted?(): string;
}

/** The client that requests come from, unless they name another. */
export interface Identity {
  client: number;
  attributes: readonly Attribute[];
  /** Whether the agent has had those already. */
  isKnown?: boolean;
}

export interface Reply<Answer> {
  answer?: Answer;
  /** The agent's refusal. */
  code?: number;
  /** Why there is no reply that pmcd would take. */
  incident?: Incident;
  /** What the agent logged meanwhile. */
  log: string[];
}

function hasErrors({ kind }: Request, { answer, code }: Reply<unknown>): boolean {
  return code !== undefined || (kind === "fetch" && !!(answer as ValueSet[] | undefined)?.some(({ error }) => error));
}

export class Trial {
  readonly history: Request[] = [];
  /** Whether the agent is gone, stuck or out of step, and so of no more use. */
  isSpoilt = false;
  /** By tag. */
  readonly #tagged: (Request | undefined)[] = [undefined];
  readonly #tags = new Map<Request, number>();
  readonly #greeted = new Set<number>();
  readonly #newLogLines: () => string[];
  #observations: Observation[] = [];
  #isClosed = false;

  constructor(
    readonly agent: Connection,
    private readonly watch: Watch,
    readonly identity: Identity,
    readonly probe?: HeapProbe,
  ) {
    this.#newLogLines = agent.log.follow();
    if (identity.isKnown) this.#greeted.add(identity.client);
    this.#notePrinted(undefined);
  }

  /** That of the agent itself, where a wrapper has started it. */
  get pid(): number | undefined {
    return this.probe?.pid ?? this.agent.transport.pid;
  }

  /** Nothing for the agent's start, or for another thread. */
  requestTagged(tag: number): Request | undefined {
    return this.#tagged[tag];
  }

  #tagOf(request: Request): number {
    if (!this.#tags.has(request)) this.#tags.set(request, this.#tagged.push(request) - 1);
    return this.#tags.get(request)!;
  }

  /** An agent that is not ready drops what it is told, so it must be told again. */
  forgetIntroductions(): void {
    this.#greeted.clear();
    this.agent.forgetProfile();
  }

  #send<Answer>(request: Request<Answer>): Answer {
    const { agent, identity } = this;
    const client = agent.client = request.client ?? identity.client;
    if (!this.#greeted.has(client)) {
      this.#greeted.add(client);
      for (const attribute of request.attributes ?? identity.attributes) {
        ifAvailable(() => agent.attribute(...attribute));
      }
    }
    if (request.kind === "close") this.#greeted.delete(client);
    if (request.profile) agent.profile(request.profile);
    return request.send(agent);
  }

  ask<Answer>(request: Request<Answer>, timeoutSeconds: number): Reply<Answer> {
    const { agent } = this;
    const reply: Reply<Answer> = { log: [] };
    let failure: AgentFailure | undefined;
    let strayText: string | undefined;
    if (this.history.length < REMEMBERED_REQUESTS) this.history.push(request);
    this.probe?.tagRequests(this.#tagOf(request));
    agent.lastMilliseconds = 0;
    try {
      reply.answer = this.watch.during(timeoutSeconds, (text) => strayText ??= text, () => this.#send(request));
    } catch (error) {
      if (error instanceof AgentError) reply.code = error.code;
      else if (!(error instanceof AgentFailure)) throw error;
      else if (error.kind === "not-recorded") reply.code = ErrorCode.AGAIN;
      else failure = error;
    }
    this.isSpoilt ||= failure !== undefined;
    reply.log = this.#newLogLines();
    reply.incident = this.#incidentIn(reply, failure, strayText);
    if (reply.log.length > 0 && !failure?.isAgentGone) {
      for (const each of observationsInLog(reply.log, hasErrors(request, reply))) {
        this.#observations.push(each.isInBackground ? each : { ...each, request });
      }
    }
    this.#notePrinted(request);
    return reply;
  }

  #incidentIn({ code, log }: Reply<unknown>, failure?: AgentFailure, strayText?: string): Incident | undefined {
    if (strayText !== undefined && !failure?.isAgentGone) {
      const rule = LIFE_RULES["stray-output"];
      return { rule, seen: `the agent wrote ${quote(strayText)} to its stdout` };
    }
    if (failure) return incidentOf(failure, this.agent, log);
    if (code !== undefined && DROPS_AGENT.has(code)) {
      return { rule: LIFE_RULES["fatal-reply"], seen: `it gave ${refusalText(code)}`, log };
    }
    const seconds = this.agent.lastMilliseconds / 1000;
    if (seconds <= PMCD_REPLY_SECONDS) return undefined;
    return { rule: LIFE_RULES["slow-reply"], seen: `it took ${seconds.toFixed(1)} s`, log };
  }

  #notePrinted(request: Request | undefined): void {
    const text = this.watch.takePrinted?.();
    if (!text) return;
    const rule = MANNER_RULES["dso-stdout"];
    this.#observations.push({ rule, seen: `it printed ${quote(text)}`, cause: `stdout ${request?.kind}`, request });
  }

  /** Waits, and sends nothing, until a daemon says that it is ready. An incident if it ends meanwhile. */
  awaitReady(seconds: number, isReplyLikely: boolean): Recovery | Incident {
    try {
      return this.watch.during(seconds, (): void => {}, (): Recovery => this.agent.awaitReady(seconds, isReplyLikely));
    } catch (error) {
      if (!(error instanceof AgentFailure)) throw error;
      this.isSpoilt = true;
      return incidentOf(error, this.agent, this.#newLogLines());
    }
  }

  /** Since the last call. The probe finds some damage only as the next request arrives, or as the agent closes. */
  takeObservations(): Observation[] {
    for (const event of this.probe?.takeEvents() ?? []) {
      const observation = observationOf(event, this.probe!);
      if (!observation) continue;
      const { tag, pmid } = event;
      const occasion = { request: this.#tagged[tag], pmid: pmid === NO_PMID ? undefined : pmid };
      this.#observations.push({ ...observation, ...occasion, isInBackground: tag < START_TAG, needsProbe: true });
    }
    return this.#observations.length === 0 ? [] : this.#observations.splice(0);
  }

  /** Ends the agent at once. Safe to repeat. */
  abandon(): void {
    if (this.#isClosed) return;
    this.isSpoilt = this.#isClosed = true;
    this.agent.transport.process?.kill();
    this.agent.close();
  }

  /** Ends the agent as pmcd would, and returns what went wrong with that. */
  close(): Incident | undefined {
    if (this.isSpoilt || this.agent.death) return void this.abandon();
    this.isSpoilt = this.#isClosed = true;
    const { text, hasCrashed } = this.agent.close();
    if (hasCrashed && this.agent.death) return incidentOfDeath(this.agent.death, this.#newLogLines());
    return text
      ? { rule: LIFE_RULES["stray-output"], seen: `by its end the agent had written ${quote(text)}` }
      : undefined;
  }
}
