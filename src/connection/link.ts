// The exchange of PDUs with an open agent, over any transport. It checks each reply, remembers the last few, and notes
// when the agent dies.
import { decode, encode, typeNumberOf, typeOf, wireName } from "../codec/codec.ts";
import { ErrorCode } from "../codec/constants.ts";
import { formatError } from "../codec/format.ts";
import type { Pdu, PduType } from "../codec/pdu.ts";
import { PduError } from "../codec/pdu_error.ts";
import { SHAPES } from "../codec/shapes.ts";
import type { AgentLog } from "../diagnosis/agent_log.ts";
import type { LiveStack } from "../diagnosis/live_stack.ts";
import { causeOfEnd, type Circumstances, type ExitEvidence, type PastExchange } from "../diagnosis/post_mortem.ts";
import { AgentFailure, Refusal } from "../transports/failure.ts";
import { REQUESTS } from "../transports/requests.ts";
import type { AgentInfo, Farewell, Recovery, Supervisor, Target, Transport } from "../transports/transport.ts";
import type { AgentMonitor } from "./agent_monitor.ts";

const REMEMBERED_EXCHANGES = 5;
/** For a DSO whose interface predates a request, the error that a daemon with that interface would answer. */
const TOO_OLD: Partial<Record<PduType, number>> = {
  "ids": ErrorCode.PMID,
  "attribute": ErrorCode.NOT_IMPLEMENTED,
  "label-request": ErrorCode.NO_LABELS,
};

export interface Exchange {
  client: number;
  request: Uint8Array;
  reply?: Uint8Array;
  failure?: AgentFailure;
  startedAt: number;
  milliseconds: number;
  /** What the agent logged meanwhile. It is only collected for a supervisor that wants it, or for `onExchange`. */
  log?: string[];
}

export class Link {
  onExchange: ((exchange: Exchange) => void) | undefined;
  onDeath: ((death: Circumstances) => void) | undefined;
  /** Set once the agent is known to have gone. */
  death: Circumstances | undefined;
  hasFailedRequest = false;
  /** How long the last exchange took. */
  lastMilliseconds = 0;
  readonly #history: PastExchange[] = [];
  protected readonly dynamicNames: Map<number, string> = new Map();
  /** The client in whose name the next request is sent. */
  client = 0;
  /** The clients that have sent a request. The agent is told of their departure when it is closed. */
  protected readonly clients: Set<number> = new Set([0]);

  constructor(
    readonly target: Target,
    readonly transport: Transport,
    private readonly supervisor: Supervisor,
    private readonly monitor: AgentMonitor,
    readonly startSeconds: number,
  ) {}

  get info(): AgentInfo {
    return this.transport.info;
  }

  get log(): AgentLog {
    return this.monitor.log;
  }

  get lastRequest(): Uint8Array | undefined {
    return this.#history.at(-1)?.request;
  }

  get isDso(): boolean {
    return this.info.dsoInterface !== undefined;
  }

  supports(type: PduType): boolean {
    return (this.info.dsoInterface ?? Infinity) >= REQUESTS[type].since;
  }

  #circumstances(inFlight: Uint8Array | string | undefined, evidence: ExitEvidence): Circumstances {
    const { info, pid } = this.transport;
    return { agent: info.name, pid, evidence, inFlight, history: [...this.#history], dynamicNames: this.dynamicNames };
  }

  noteDeath(inFlight?: Uint8Array | string): void {
    // A recording may hold several agents, each with an end of its own.
    if (this.target.kind === "replay" ? !this.monitor.hasEnded(this.transport) : this.death) return;
    this.death = this.#circumstances(inFlight, this.monitor.evidenceOf(this.transport));
    this.onDeath?.(this.death);
  }

  /** Passes on what the agent has printed, and notes its death if it has ended since the last request. */
  checkPulse(): void {
    if (this.monitor.hasEnded(this.transport)) this.noteDeath();
  }

  /** The stack of an agent that runs, which this leaves undisturbed. Nothing if it has no process of its own. */
  where(): LiveStack | undefined {
    return this.monitor.stackOf(this.transport);
  }

  /** After "not ready": waits for a daemon to say that it is. */
  awaitReady(seconds: number, isReplyLikely: boolean): Recovery {
    try {
      return this.transport.awaitReady?.(seconds, isReplyLikely) ?? "silent";
    } catch (error) {
      if (error instanceof AgentFailure && error.isAgentGone) this.noteDeath();
      throw error;
    }
  }

  #remember(request: Uint8Array, outcome: string): void {
    if (this.#history.push({ request, outcome, milliseconds: this.lastMilliseconds }) > REMEMBERED_EXCHANGES) {
      this.#history.shift();
    }
  }

  #explain(failure: AgentFailure, request: Uint8Array): AgentFailure {
    failure.request = typeOf(request);
    failure.isDso = this.isDso;
    this.hasFailedRequest = true;
    if (!failure.isAgentGone) return failure;
    const wasKnown = this.death !== undefined;
    this.noteDeath(failure.kind === "unsendable" ? undefined : request);
    if (this.death && this.isDso) {
      failure.message = `the agent ${causeOfEnd(this.death.evidence)}${
        wasKnown ? " earlier; `reopen` starts it again" : ""
      }`;
    }
    return failure;
  }

  #skipEarlierLog(): void {
    this.transport.process?.drain();
    this.log.newLines();
  }

  #exchange(request: Uint8Array, type: PduType): Uint8Array | undefined {
    this.supervisor.trace("Sent", request);
    this.supervisor.beforeAgentRuns(this.transport.sharesOutput ?? false);
    const keepsLog = this.supervisor.wantsLog || this.onExchange !== undefined;
    if (keepsLog) this.#skipEarlierLog();
    const exchange: Exchange = {
      client: this.client,
      request,
      reply: undefined,
      failure: undefined,
      startedAt: performance.now(),
      milliseconds: 0,
    };
    try {
      exchange.reply = this.transport.exchange(request, type);
    } catch (error) {
      if (!(error instanceof AgentFailure)) throw error;
      exchange.failure = error;
    }
    this.lastMilliseconds = exchange.milliseconds = performance.now() - exchange.startedAt;
    this.transport.process?.drain();
    if (exchange.failure) this.#explain(exchange.failure, request);
    if (keepsLog) {
      exchange.log = this.log.newLines();
      this.supervisor.agentLogged?.(exchange.log, exchange.failure ?? exchange.reply);
    }
    if (exchange.reply) this.supervisor.trace("Received", exchange.reply);
    this.onExchange?.(exchange);
    if (exchange.failure) throw exchange.failure;
    return exchange.reply;
  }

  /** Sends a request, and has `read` check and unpack a reply of the right type. */
  protected ask<Answer>(pdu: Pdu, read: (reply: Uint8Array) => Answer): Answer {
    const { type } = pdu;
    const expected = REQUESTS[type].reply;
    if (!this.supports(type)) throw new Refusal(TOO_OLD[type] ?? ErrorCode.NAME, type, this.isDso);
    pdu.from = this.client;
    this.clients.add(this.client);
    const request = encode(pdu);
    let outcome = expected === "error" ? "done" : "answered";
    try {
      const reply = this.#exchange(request, type);
      const found = reply ? typeOf(reply) : "error";
      const code = reply && found === "error" ? (decode(reply) as Pdu<"error">).code : 0;
      if (code < 0) {
        outcome = `"${formatError(code)}"`;
        throw new Refusal(code, type, this.isDso);
      }
      if (found === expected) return read(reply!);
      this.transport.resynchronise?.();
      const name = wireName(reply ? typeNumberOf(reply) : 0);
      const asked = wireName(SHAPES[type][0]);
      throw new PduError(name, "type", 4, `is unexpected: the reply to ${asked} is ${wireName(SHAPES[expected][0])}`);
    } catch (error) {
      const failure = error instanceof PduError
        ? this.#explain(new AgentFailure("bad-reply", error.message), request)
        : error;
      if (!(failure instanceof Refusal)) outcome = "no usable reply";
      throw failure;
    } finally {
      this.#remember(request, outcome);
    }
  }

  /** Afterwards `death` is set if the agent crashed on its way out. */
  close(): Farewell {
    const { transport, monitor } = this;
    try {
      this.checkPulse();
      this.supervisor.beforeAgentRuns(true);
      const farewell = transport.close([...this.clients].map((client: number) => encode(departure(client)))) ?? {};
      if (farewell.hasCrashed) this.noteDeath("close");
      return farewell;
    } finally {
      // The process must end even if writing our own output has thrown.
      transport.process?.stop();
      monitor.close();
    }
  }
}

export function departure(client: number): Pdu {
  return { type: "error", from: client, code: ErrorCode.NOT_CONNECTED };
}
