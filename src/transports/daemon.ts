// An agent in a process of its own, on pipes or a socket.
import { credentials } from "../agent/serve.ts";
import { decode, typeNumberOf, typeOf, wireName } from "../codec/codec.ts";
import { VERSION_CREDENTIAL } from "../codec/constants.ts";
import type { Pdu, PduType } from "../codec/pdu.ts";
import { PduError } from "../codec/pdu_error.ts";
import type { AgentProcess } from "./agent_process.ts";
import type { Channel } from "./channel.ts";
import { Conversation, readinessIn } from "./conversation.ts";
import { AgentFailure } from "./failure.ts";
import type { AgentInfo, Farewell, Recovery, Supervisor, Transport } from "./transport.ts";

/** After "ready", how long to wait for a reply that the agent may or may not owe. */
const PATIENCE_SECONDS = { atStart: 3, later: 0.25 };

export class Daemon implements Transport {
  readonly #conversation: Conversation;
  readonly sharesOutput: boolean;
  hungUpAtStart = false;
  strayAtStart: string | undefined;
  #sent = 0;
  #hasAnswered = false;
  /** Requests that were met with "not ready". That may have been their reply, or news that crossed them. */
  #deferred = 0;

  constructor(
    readonly info: AgentInfo,
    private readonly channel: Channel,
    private readonly supervisor: Supervisor,
    readonly pid: number | undefined,
    readonly process?: AgentProcess,
  ) {
    this.#conversation = new Conversation(channel, supervisor);
    this.sharesOutput = process === undefined;
  }

  /** A failure is reported, and leaves the agent open, as a debugger may be holding it. */
  shakeHands(): void {
    const seconds = this.supervisor.handshakeSeconds;
    try {
      const pdu = this.channel.receive("the agent's credentials", seconds);
      this.strayAtStart = this.channel.lastText;
      if (typeOf(pdu) === "creds") return this.#acceptCredentials(pdu);
      throw new AgentFailure("bad-reply", `got PDU type ${wireName(typeNumberOf(pdu))}`);
    } catch (error) {
      if (!(error instanceof AgentFailure || error instanceof PduError)) throw error;
      const kind = error instanceof AgentFailure ? error.kind : "bad-reply";
      if (kind === "bad-reply") this.resynchronise();
      this.hungUpAtStart = error instanceof AgentFailure && error.isAgentGone;
      const cause = kind === "timeout"
        ? "__pmGetPDU(5): Timeout waiting for a response from PMCD"
        : `pmdaversion: expecting PDU_CREDS, ${kind === "ended" || kind === "unsendable" ? "got EOF" : error.message}`;
      const warning = `Warning: no version exchange with PMDA ${this.info.name} after ${seconds} secs`;
      this.process?.drain();
      this.supervisor.handshakeFailed([cause, warning], error);
    }
  }

  #acceptCredentials(pdu: Uint8Array, isReplyWanted: boolean = true): void {
    this.supervisor.trace("Received", pdu);
    const offered = (decode(pdu) as Pdu<"creds">).credentials;
    const credential = offered.findLast(({ type }): boolean => type === VERSION_CREDENTIAL);
    this.info.version = credential?.version;
    this.info.flags = credential?.flags;
    if (this.info.version === undefined || !isReplyWanted) return;
    const reply = credentials(Deno.pid);
    this.supervisor.trace("Sent", reply);
    this.channel.send(reply);
  }

  #acceptLateCredentials(): void {
    const waiting = this.channel.poll();
    if (waiting && typeOf(waiting) === "creds") this.#acceptCredentials(this.channel.receive("credentials", 0));
  }

  exchange(request: Uint8Array, type: PduType): Uint8Array | undefined {
    if (this.info.version === undefined && this.#sent === 0) this.#acceptLateCredentials();
    this.#conversation.send(request);
    this.#sent++;
    if (type === "profile" || type === "attribute" || type === "error") return undefined;
    let reply = this.#conversation.reply(type);
    if (this.info.version === undefined && typeOf(reply) === "creds") {
      // The agent took the first thing that we sent for our half of the handshake.
      this.#acceptCredentials(reply, false);
      if (this.#sent === 1) this.channel.send(request);
      reply = this.#conversation.reply(type);
    }
    // An agent that starts out not ready says unasked when it is. The C tool takes that for the reply.
    if (readinessIn(reply) === "ready" && this.#deferred === 0 && !this.#hasAnswered && this.supervisor.isOutspoken) {
      this.supervisor.trace("Received", reply);
      reply = this.#conversation.reply(type);
    }
    this.#noteReadiness(reply);
    return reply;
  }

  #noteReadiness(reply: Uint8Array): void {
    const readiness = readinessIn(reply);
    if (readiness === "not-ready") return void this.#deferred++;
    if (readiness === "ready") this.#conversation.expectLateReplies(1, this.#deferred, this.#patienceSeconds);
    else this.#hasAnswered = true;
    this.#deferred = 0;
  }

  awaitReady(seconds: number, isReplyLikely: boolean): Recovery {
    let hasSpoken = false;
    try {
      while (readinessIn(this.channel.receive("the agent to be ready", seconds)) !== "ready") {
        // Most often this is the reply to a request that crossed the "not ready".
        hasSpoken = true;
        this.#deferred = 0;
      }
    } catch (error) {
      if (error instanceof AgentFailure && error.kind === "timeout") return "silent";
      throw error;
    }
    const patience = isReplyLikely ? this.#patienceSeconds : PATIENCE_SECONDS.later;
    this.#conversation.expectLateReplies(0, this.#deferred, patience);
    this.#deferred = 0;
    if (this.#conversation.catchUp() > 0) return "replied";
    return hasSpoken ? "spoke" : "ready";
  }

  get #patienceSeconds(): number {
    return PATIENCE_SECONDS[this.#hasAnswered ? "later" : "atStart"];
  }

  resynchronise(): void {
    this.#conversation.resynchronise();
  }

  isBusy(): boolean {
    return this.#conversation.isOwedReply;
  }

  close(farewells: Uint8Array[]): Farewell {
    for (const farewell of farewells) this.channel.sendIfPossible(farewell);
    const ending = this.channel.hangUp(this.#conversation.graceMs);
    // Many sound daemons leave with a failing status at the end of their input.
    return { hasCrashed: ending !== undefined && "signal" in ending, text: this.channel.close() };
  }
}
