// One request and its reply, as the reply makes its way to the agent.
import type { Action, ReplyProgress } from "../faults/delivery.ts";
import { SEND_ALL } from "../faults/delivery.ts";
import { DELIVERIES } from "../faults/table.ts";
import type { Octets } from "../octets.ts";
import { redactRequest } from "../secrets.ts";
import type { Fault } from "../supply.ts";
import { type AgentEnd, sendOctets } from "./agent_end.ts";
import type { ServerAnswer } from "./responder.ts";

export class Turn {
  /** Redacted. */
  request: Octets;
  reply: Octets = "";
  /** The part of the reply that has not been sent. */
  pending: Octets = "";
  closes: boolean | undefined;
  /** Whether the real server answers it. */
  isForwarded = false;
  /** Whether all of a reply has gone out, as far as we know. */
  isDelivered = false;
  /** When the server last gave some of the reply. */
  repliedAt = performance.now();
  #original: Octets;
  #sentAt = performance.now();
  #readAt: number | undefined;

  /** `index` counts the turns before it on its connection. */
  constructor(original: Octets, readonly index: number) {
    this.#original = original;
    this.request = redactRequest(original);
  }

  extendRequest(more: Octets): void {
    this.#original += more;
    this.request = redactRequest(this.#original);
  }

  extendReply(more: Octets): void {
    this.reply += more;
    this.pending += more;
    this.isDelivered = false;
    this.repliedAt = performance.now();
  }

  /** Without an answer, the real server gives it. */
  begin(answer: ServerAnswer | undefined): void {
    this.isForwarded = answer === undefined;
    this.closes = answer ? answer.closes : false;
    this.extendReply(answer?.reply ?? "");
  }

  /** Milliseconds since the agent was first seen to have read all that was sent. Nothing if it has not. */
  sinceRead(agent: AgentEnd): number | undefined {
    if (this.#readAt === undefined && !agent.hasUnread) this.#readAt = performance.now();
    return this.#readAt === undefined ? undefined : performance.now() - this.#readAt;
  }

  #nextAction(agent: AgentEnd, fault: Fault | undefined): Action {
    if (!fault) return SEND_ALL;
    const progress: ReplyProgress = {
      sent: this.reply.length - this.pending.length,
      length: this.reply.length,
      sinceSent: performance.now() - this.#sentAt,
      sinceRead: (): number | undefined => this.sinceRead(agent),
    };
    return DELIVERIES[fault.kind](fault, progress);
  }

  /** Sends as much as the fault allows and the agent takes. Returns the action at which it stopped. */
  deliver(agent: AgentEnd, fault: Fault | undefined): Action {
    while (true) {
      const action = this.#nextAction(agent, fault);
      const count = action.kind === "send" && this.pending
        ? sendOctets(agent.fd, this.pending.slice(0, action.count))
        : 0;
      this.isDelivered = action.kind === "send" && this.pending === "" && (this.reply !== "" || !this.isForwarded);
      if (count === 0) return action;
      this.pending = this.pending.slice(count);
      this.#sentAt = performance.now();
      this.#readAt = undefined;
    }
  }
}
