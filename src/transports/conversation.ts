// Pairs requests with replies. The protocol has no sequence numbers, so this counts the replies that are still owed.
import { decode, typeNumberOf, typeOf, wireName } from "../codec/codec.ts";
import { ErrorCode } from "../codec/constants.ts";
import type { Pdu, PduType } from "../codec/pdu.ts";
import { type Channel, PMCD_REPLY_SECONDS } from "./channel.ts";
import { AgentFailure } from "./failure.ts";
import { REQUESTS } from "./requests.ts";
import type { Supervisor } from "./transport.ts";

const ERROR_PDU_BYTES = 16;
const QUIET_MS = 50;
const EXIT_GRACE_MS = 2000;
const STUCK_GRACE_MS = 200;

/** An agent that is not ready says so, and later says that it is. */
export function readinessIn(pdu: Uint8Array): "ready" | "not-ready" | undefined {
  if (pdu.length !== ERROR_PDU_BYTES || typeOf(pdu) !== "error") return undefined;
  const { code } = decode(pdu) as Pdu<"error">;
  return code === ErrorCode.READY ? "ready" : code === ErrorCode.NOT_READY ? "not-ready" : undefined;
}

export class Conversation {
  /** Replies that will come, and are no longer wanted. */
  #owed = 0;
  /** Replies that may come, and how long each is worth waiting for. */
  #doubtful = 0;
  #patienceSeconds = 0;
  #isOutOfStep = false;

  constructor(readonly channel: Channel, private readonly supervisor: Supervisor) {}

  get isOwedReply(): boolean {
    return this.#owed > 0;
  }

  /** How long the agent deserves for leaving by itself. */
  get graceMs(): number {
    return this.isOwedReply ? STUCK_GRACE_MS : EXIT_GRACE_MS;
  }

  expectLateReplies(certain: number, doubtful: number, patienceSeconds: number): void {
    this.#owed += certain;
    this.#doubtful += doubtful;
    this.#patienceSeconds = patienceSeconds;
  }

  resynchronise(): void {
    this.#isOutOfStep = true;
  }

  /** Makes sure that the next reply will be to the next request. */
  getInStep(): void {
    if (this.#owed > 0 || this.#doubtful > 0 || this.#isOutOfStep) this.catchUp();
    if (this.channel.hasUnreadBytes) this.#refuseUnasked();
  }

  send(request: Uint8Array): void {
    this.getInStep();
    this.channel.send(request);
  }

  /** A PDU that came with the last reply would be taken for the next. Only news of readiness may. */
  #refuseUnasked(): void {
    const unasked = this.channel.peek();
    if (!unasked || readinessIn(unasked)) return;
    this.resynchronise();
    const name = wireName(typeNumberOf(unasked));
    throw new AgentFailure(
      "bad-reply",
      `unexpected ${name} PDU: type at offset 4 answers no request; the agent replied twice`,
    );
  }

  /** Returns how many late replies it dropped. */
  catchUp(): number {
    let dropped = 0;
    const { timeoutSeconds } = this.supervisor;
    while (this.#owed > 0 || this.#doubtful > 0) {
      const isCertain = this.#owed > 0;
      try {
        const limit = isCertain ? timeoutSeconds : Math.min(timeoutSeconds, this.#patienceSeconds);
        if (readinessIn(this.channel.receive("the reply to an earlier request", limit))) continue;
        dropped++;
        if (isCertain) this.#owed--;
        else this.#doubtful--;
      } catch (error) {
        if (!(error instanceof AgentFailure) || (error.kind === "timeout" && isCertain)) throw error;
        this.#owed = this.#doubtful = 0;
        if (error.isAgentGone) throw error;
        if (error.kind === "bad-reply") this.#isOutOfStep = true;
      }
    }
    if (this.#isOutOfStep) this.channel.discard(QUIET_MS);
    this.#isOutOfStep = false;
    return dropped;
  }

  reply(type: PduType): Uint8Array {
    try {
      return this.channel.receive(REQUESTS[type].awaited, this.supervisor.timeoutSeconds);
    } catch (error) {
      const kind = error instanceof AgentFailure ? error.kind : "interrupted";
      if (kind === "bad-reply") this.resynchronise();
      else if (kind === "timeout" && this.channel.lastText) this.expectLateReplies(0, 1, PMCD_REPLY_SECONDS);
      else if (kind === "timeout" || kind === "interrupted") this.#owed++;
      throw error;
    }
  }
}
