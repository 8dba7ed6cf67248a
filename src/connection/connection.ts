// An open agent: the Agent interface over any transport. It checks each reply, and remembers the last few.
import type { Agent, ChildName } from "../agent/agent.ts";
import { decode, encode, outline, type SetOutline, typeNumberOf, typeOf, wireName } from "../codec/codec.ts";
import { ErrorCode, NO_INSTANCE } from "../codec/constants.ts";
import { formatError } from "../codec/format.ts";
import type { Desc, Instance, LabelSet, Pdu, PduType, Profile, ValueSet } from "../codec/pdu.ts";
import { PduError } from "../codec/pdu_error.ts";
import { SHAPES } from "../codec/shapes.ts";
import { withLogSheltered } from "../diagnosis/log_shelter.ts";
import type { AgentLog } from "../diagnosis/agent_log.ts";
import type { LiveStack } from "../diagnosis/live_stack.ts";
import { causeOfEnd, type Circumstances, type PastExchange, type Remains } from "../diagnosis/post_mortem.ts";
import { AgentFailure, Refusal } from "../transports/failure.ts";
import { REQUESTS } from "../transports/requests.ts";
import type { AgentInfo, Farewell, Recovery, Supervisor, Target, Transport } from "../transports/transport.ts";
import { type StateChangeName, stateChangesIn } from "./state_changes.ts";
import type { Surroundings } from "./surroundings.ts";

const REMEMBERED_EXCHANGES = 5;
const WITH_STATUS = 1;
/** What a daemon of the same age answers. */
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
  /** What the agent logged meanwhile, if anyone wants to know. */
  log?: string[];
}

/** A result as it came, checked but not decoded. */
export interface RawResult {
  bytes: Uint8Array;
  sets: SetOutline[];
}

export class Connection implements Agent {
  onExchange: ((exchange: Exchange) => void) | undefined;
  onDeath: ((death: Circumstances) => void) | undefined;
  /** Set once the agent is known to have gone. */
  death: Circumstances | undefined;
  hasFailedRequest = false;
  hasHadStore = false;
  /** Those that the results of `fetch` have told of. */
  readonly stateChanges: Set<StateChangeName> = new Set();
  /** How long the last exchange took. */
  lastMilliseconds = 0;
  readonly #history: PastExchange[] = [];
  readonly #dynamicNames = new Map<number, string>();
  /** Whose the next request is. */
  client = 0;
  /** Those that the agent has heard of, and must be told the end of. */
  readonly #clients = new Set<number>([0]);
  /** The profile that the agent has, and whose it is. */
  #profiled: { profile: Profile; client: number } | undefined;

  constructor(
    readonly target: Target,
    readonly transport: Transport,
    private readonly supervisor: Supervisor,
    private readonly surroundings: Surroundings,
    readonly startSeconds: number,
  ) {}

  get info(): AgentInfo {
    return this.transport.info;
  }

  get log(): AgentLog {
    return this.surroundings.log;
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

  #circumstances(inFlight: Uint8Array | string | undefined, remains: Remains): Circumstances {
    const { info, pid } = this.transport;
    return { agent: info.name, pid, remains, inFlight, history: [...this.#history], dynamicNames: this.#dynamicNames };
  }

  noteDeath(inFlight?: Uint8Array | string): void {
    // A recording may hold several agents, each with an end of its own.
    if (this.target.kind === "replay" ? !this.surroundings.hasEnded(this.transport) : this.death) return;
    this.death = this.#circumstances(inFlight, this.surroundings.remainsOf(this.transport));
    this.onDeath?.(this.death);
  }

  /** Passes on what the agent has printed, and looks for an ending that no request has run into yet. */
  checkPulse(): void {
    if (this.surroundings.hasEnded(this.transport)) this.noteDeath();
  }

  /** The stack of an agent that runs, which this leaves undisturbed. Nothing if it has no process of its own. */
  where(): LiveStack | undefined {
    return this.surroundings.stackOf(this.transport);
  }

  /** Keeps the log whole while `action` runs copies of the agent. */
  besideCopies<Result>(action: () => Result): Result {
    return withLogSheltered(this.log.path, this.transport.pid, action);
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
      failure.message = `the agent ${causeOfEnd(this.death.remains)}${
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
  #ask<Answer>(pdu: Pdu, read: (reply: Uint8Array) => Answer): Answer {
    const { type } = pdu;
    const expected = REQUESTS[type].reply;
    if (!this.supports(type)) throw new Refusal(TOO_OLD[type] ?? ErrorCode.NAME, type, this.isDso);
    pdu.from = this.client;
    this.#clients.add(this.client);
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

  #decoded<Type extends PduType>(request: Pdu): Pdu<Type> {
    return this.#ask(request, decode) as unknown as Pdu<Type>;
  }

  desc(pmid: number): Desc {
    return this.#decoded<"desc">({ type: "desc-request", pmid }).desc;
  }

  fetchRaw(pmids: number[]): RawResult {
    return this.#ask(
      { type: "fetch", context: 0, pmids },
      (bytes: Uint8Array): RawResult => ({ bytes, sets: outline(bytes) }),
    );
  }

  fetch(pmids: number[]): ValueSet[] {
    return this.#ask({ type: "fetch", context: 0, pmids }, (bytes: Uint8Array): ValueSet[] => {
      const { sets } = decode(bytes) as Pdu<"result">;
      for (const change of stateChangesIn(bytes)) this.stateChanges.add(change);
      return sets;
    });
  }

  /** The listing of an instance domain, checked but not decoded. */
  instancesRaw(indom: number): Uint8Array {
    return this.#ask(
      { type: "instance-request", indom, inst: NO_INSTANCE, name: "" },
      (bytes) => outline(bytes) && bytes,
    );
  }

  instance(indom: number, wanted?: number | string): Instance[] {
    const inst = typeof wanted === "number" ? wanted : NO_INSTANCE;
    const name = typeof wanted === "string" ? wanted : "";
    return this.#decoded<"instance">({ type: "instance-request", indom, inst, name }).instances;
  }

  text(ident: number, kind: number): string {
    return this.#decoded<"text">({ type: "text-request", ident, kind }).text;
  }

  store(sets: ValueSet[]): void {
    this.hasHadStore = true;
    this.#ask({ type: "result", seconds: 0, microseconds: 0, sets }, ignore);
  }

  hasProfile(profile: Profile): boolean {
    return this.#profiled?.profile === profile && this.#profiled.client === this.client;
  }

  /** As pmcd does, this sends it only if the agent has another, or another client's. A profile must never change. */
  profile(profile: Profile): void {
    if (this.hasProfile(profile)) return;
    this.#ask({ type: "profile", context: 0, exclude: profile.exclude, indoms: profile.indoms }, ignore);
    this.#profiled = { profile, client: this.client };
  }

  /** Has the next profile sent, whatever the last was. */
  forgetProfile(): void {
    this.#profiled = undefined;
  }

  /** Tells the agent that a client has left. Its number may then be used again. */
  endClient(client: number): void {
    const current = this.client;
    this.client = client;
    if (this.#profiled?.client === client) this.forgetProfile();
    try {
      this.#ask(departure(client), ignore);
    } finally {
      this.#clients.delete(client);
      this.client = current;
    }
  }

  label(ident: number, level: number): LabelSet[] {
    return this.#decoded<"label">({ type: "label-request", ident, level }).sets;
  }

  attribute(key: number, value?: string): void {
    this.#ask({ type: "attribute", key, value }, ignore);
  }

  pmid(name: string): number {
    return this.#ask({ type: "names", names: [name] }, (reply: Uint8Array): number => {
      const { status, pmids } = decode(reply) as Pdu<"ids">;
      if (status < 0) throw new Refusal(status, "names", this.isDso);
      if (pmids.length !== 1) throw new PduError("PMNS_IDS", "numids", 16, `is ${pmids.length}, for one name`);
      this.#dynamicNames.set(pmids[0], name);
      return pmids[0];
    });
  }

  name(pmid: number): string[] {
    return this.#decoded<"names">({ type: "ids", status: 0, pmids: [pmid] }).names;
  }

  children(name: string): ChildName[] {
    const { names, statuses } = this.#decoded<"names">({ type: "children", subtype: WITH_STATUS, name });
    return names.map((name: string, index: number): ChildName => ({ name, isLeaf: statuses?.[index] !== 1 }));
  }

  traverse(name: string): string[] {
    return this.#decoded<"names">({ type: "traverse", subtype: 0, name }).names;
  }

  /** Afterwards `death` is set if the agent crashed on its way out. */
  close(): Farewell {
    const { transport, surroundings } = this;
    try {
      this.checkPulse();
      this.supervisor.beforeAgentRuns(true);
      const farewell = transport.close([...this.#clients].map((client: number) => encode(departure(client)))) ?? {};
      if (farewell.hasCrashed) this.noteDeath("close");
      return farewell;
    } finally {
      // Even if our own output has failed.
      transport.process?.stop();
      surroundings.close();
    }
  }
}

function departure(client: number): Pdu {
  return { type: "error", from: client, code: ErrorCode.NOT_CONNECTED };
}

function ignore(): void {}
