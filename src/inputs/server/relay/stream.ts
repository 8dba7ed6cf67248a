// One connection of the agent's, over TCP or a Unix socket.
import { closeDescriptor } from "../../../system/descriptors.ts";
import { endSending, type Interest, PollEvent } from "../../../system/sockets.ts";
import { internetAddressOf } from "../address.ts";
import type { Action } from "../faults/delivery.ts";
import type { Octets } from "../octets.ts";
import type { Traffic } from "../protocol.ts";
import { setsContext } from "../recording.ts";
import { type Fault, isForAll } from "../supply.ts";
import { AgentEnd, receiveOctets, sendOctets } from "./agent_end.ts";
import type { AgentSocket, RelayState } from "./agent_socket.ts";
import { MAX_REPLY_BYTES } from "./recorder.ts";
import { Responder, type Situation } from "./responder.ts";
import { Turn } from "./turn.ts";

/** A request whose framing we do not know has ended after this long a silence. */
const PAUSE_MS = 30;
/** An agent that is silent for this long while it keeps dbpmda waiting is waiting for us. */
const PATIENCE_MS = 250;
/** A server that closes later than this after its reply has closed an idle connection. */
const PROMPT_CLOSE_MS = 1000;
const WITHHOLDING_POLL_MS = 2;
const MOST_BUFFERED_BYTES = 1 << 20;

export class AgentStream implements AgentSocket {
  wakeAt = Infinity;
  readonly #agent: AgentEnd;
  readonly #responder: Responder;
  /** The first is being delivered. The last stays until another follows, as the server may go on. */
  readonly #turns: Turn[] = [];
  #turnCount = 0;
  #context: Octets | undefined;
  #input: Octets = "";
  #heardAt = performance.now();
  #upstream: number | undefined;
  #toUpstream: Octets = "";
  #lastAction: Action | undefined;

  constructor(
    readonly address: string,
    fd: number,
    upstream: number | undefined,
    private readonly around: RelayState,
  ) {
    this.#agent = new AgentEnd(fd, internetAddressOf(address) !== undefined);
    this.#upstream = upstream;
    this.#responder = new Responder(address, around.directory, around.recorder);
    if (upstream === undefined && (this.#responder.greets || this.#habits.greets)) this.#begin("");
  }

  get #habits(): { greets?: boolean; closes?: boolean } {
    return this.around.habits.get(this.address) ?? {};
  }

  get isOver(): boolean {
    return this.#agent.state === "closed";
  }

  get traffic(): Traffic {
    const [turn] = this.#turns;
    const isOpen = this.#agent.state === "open";
    const isWaiting = isOpen && this.#lastAction?.kind === "wait";
    const isStalled = this.#lastAction?.kind === "wait" && this.#lastAction.milliseconds === Infinity;
    const isAwaited = turn !== undefined && (turn.pending !== "" || (turn.isForwarded && turn.reply === ""));
    return { isHeldUp: isWaiting, isBusy: isOpen && (isAwaited || this.#input !== "") && !isStalled };
  }

  interests(): Interest[] {
    const { fd, hasEnded, isWithholding, state } = this.#agent;
    const pending = this.#turns[0]?.pending.length ?? 0;
    const listens = !hasEnded && !isWithholding && this.#input.length + this.#toUpstream.length < MAX_REPLY_BYTES;
    const isBlocked = state === "open" && pending > 0 && this.#lastAction?.kind === "send";
    const agent = { fd, events: (listens ? PollEvent.IN : 0) | (isBlocked ? PollEvent.OUT : 0) };
    const events = (pending < MOST_BUFFERED_BYTES ? PollEvent.IN : 0) | (this.#toUpstream ? PollEvent.OUT : 0);
    return this.#upstream === undefined || events === 0 ? [agent] : [agent, { fd: this.#upstream, events }];
  }

  #situation(): Situation {
    const isPaused = this.#agent.hasEnded || performance.now() - this.#heardAt >= PAUSE_MS;
    const last = this.#turns.at(-1);
    const context = last && setsContext(last) ? last.request : this.#context;
    return { hasUpstream: this.#upstream !== undefined, isPaused, context };
  }

  #begin(original: Octets): void {
    const last = this.#turns.at(-1);
    const turn = new Turn(original, this.#turnCount);
    const answer = this.#responder.answer(turn.request, this.#situation());
    if (!answer) this.#toUpstream += original;
    // A request may come in pieces, and only a reply shows where it ends.
    if (!answer && last?.isForwarded && last.reply === "" && last.request.length < MOST_BUFFERED_BYTES) {
      return last.extendRequest(original);
    }
    turn.begin(answer && { ...answer, closes: answer.closes ?? this.#habits.closes });
    this.#add(turn);
  }

  #add(turn: Turn): void {
    this.#turns.push(turn);
    this.#turnCount++;
    if (turn.reply !== "") this.around.recorder.request(this.address, turn.request);
  }

  #hearAgent(): void {
    const { directory } = this.around;
    const input = this.#agent.read(directory.feedsFor(this.address).some(({ supply }) => supply.kind === "reset"));
    if (input !== "") this.#heardAt = performance.now();
    this.#input += input;
    while (this.#input !== "") {
      const length = this.#responder.lengthOfRequest(this.#input, this.#situation());
      if (length < 0) this.#wakeIn(PAUSE_MS);
      if (length <= 0) return;
      this.#begin(this.#input.slice(0, length));
      this.#input = this.#input.slice(length);
    }
  }

  /** A server that fails on all requests also fails an agent that waits to be greeted. */
  #failSilence(): void {
    const [latest] = this.around.directory.feedsFor(this.address);
    if (this.#turnCount > 0 || this.#input !== "" || this.#upstream !== undefined) return;
    if (!latest || !isForAll(latest) || !["close", "reset"].includes(latest.supply.kind)) return;
    if (this.around.directory.replayOf(this.address)) return;
    if (performance.now() - this.#heardAt >= PATIENCE_MS) this.#agent.hangUp();
    else this.#wakeIn(PATIENCE_MS);
  }

  #hearServer(upstream: number): void {
    const more = receiveOctets(upstream);
    let last = this.#turns.at(-1);
    if (more && (!last?.isForwarded || last.reply.length > MAX_REPLY_BYTES)) {
      if (last?.isForwarded) this.around.recorder.obstacle(this.address, "too-large");
      last = new Turn("", this.#turnCount);
      last.begin(undefined);
      this.#add(last);
    }
    if (more && last!.reply === "") this.around.recorder.request(this.address, last!.request);
    if (more) last!.extendReply(more);
    if (more !== undefined) return;
    this.#closeUpstream();
    if (!last || (last.pending === "" && last.reply !== "" && performance.now() - last.repliedAt > PROMPT_CLOSE_MS)) {
      this.#agent.hangUp();
    } else last.closes = true;
  }

  #tellServer(upstream: number): void {
    if (this.#toUpstream) this.#toUpstream = this.#toUpstream.slice(sendOctets(upstream, this.#toUpstream));
    if (this.#agent.hasEnded && !this.#toUpstream) endSending(upstream);
  }

  #faultOf(turn: Turn): Fault | undefined {
    const fed = this.around.directory.faultFor(this.address, turn.request);
    if (!fed || turn.index < (fed.supply.spared ?? 0)) return undefined;
    this.around.recorder.hit(fed);
    return fed.supply;
  }

  #retire(): void {
    const turn = this.#turns.shift()!;
    this.#record(turn);
    if (setsContext(turn)) this.#context = turn.request;
  }

  #record(turn: Turn): void {
    const { request, reply, closes = false } = turn;
    const context = setsContext(turn) ? undefined : this.#context;
    this.around.recorder.exchange(this.address, { request, reply, closes, context });
  }

  #deliver(): void {
    this.#lastAction = undefined;
    for (let turn; (turn = this.#turns[0]); this.#retire()) {
      // A fault does not touch a reply that was delivered before it came.
      const fault = turn.isDelivered ? undefined : this.#faultOf(turn);
      const action = this.#lastAction = turn.deliver(this.#agent, fault);
      if (action.kind === "reset") return this.#agent.close();
      if (action.kind === "close") return this.#agent.hangUp();
      if (action.kind === "wait") this.#wakeIn(action.milliseconds);
      if (fault?.kind !== "reset" || turn.isDelivered) this.#agent.stopWithholding();
      if (action.kind === "wait" || turn.pending !== "") return;
      if (turn.closes) return this.#agent.hangUp();
      if (this.#turns.length === 1) break;
    }
    if (this.#turns.length === 0) this.#agent.stopWithholding();
    if (this.#agent.hasEnded && this.#upstream === undefined) this.#agent.hangUp();
  }

  #wakeIn(milliseconds: number): void {
    this.wakeAt = Math.min(this.wakeAt, performance.now() + milliseconds);
  }

  #closeUpstream(): void {
    if (this.#upstream !== undefined) closeDescriptor(this.#upstream);
    this.#upstream = undefined;
  }

  #converse(serverEvents: number): void {
    if (serverEvents & ~PollEvent.OUT) this.#hearServer(this.#upstream!);
    if (this.#agent.state === "open") this.#hearAgent();
    if (this.#upstream !== undefined) this.#tellServer(this.#upstream);
    if (this.#agent.state === "open") this.#deliver();
    if (this.#agent.state === "open") this.#failSilence();
    if (this.#agent.isWithholding) this.#wakeIn(WITHHOLDING_POLL_MS);
  }

  work([agentEvents = 0, serverEvents = 0]: readonly number[]): void {
    this.wakeAt = Infinity;
    if (this.#agent.state === "open") this.#converse(serverEvents);
    else if (agentEvents && !this.isOver) {
      this.#agent.read(false);
      this.#agent.close();
    }
    if (agentEvents & PollEvent.HUP && (this.#agent.hasEnded || this.#agent.isWithholding)) this.#agent.close();
    if (this.#agent.state === "open") return;
    this.#closeUpstream();
    while (this.#turns.length > 0) this.#retire();
  }

  refeed(isInterrupted: boolean): void {
    const route = this.around.directory.routeTo(this.address);
    const isOrphaned = this.#upstream === undefined && route !== "stand-in" && route !== "try";
    if (isInterrupted || isOrphaned) this.#agent.hangUp();
    this.work([]);
  }

  prompt(): void {
    const [turn] = this.#turns;
    if (this.#agent.state !== "open" || this.#turnCount > 1) return;
    const isSilent = !turn && this.#input === "" && performance.now() - this.#heardAt >= PATIENCE_MS;
    if (
      isSilent && this.around.directory.contentFor(this.address, "") && !this.around.directory.replayOf(this.address)
    ) {
      this.around.habits.set(this.address, { ...this.#habits, greets: true });
      this.#begin("");
    } else if (turn?.isDelivered && turn.closes === undefined && (turn.sinceRead(this.#agent) ?? 0) >= PATIENCE_MS) {
      this.around.habits.set(this.address, { ...this.#habits, closes: true });
      turn.closes = true;
    }
    this.work([]);
  }

  save(): void {
    for (const turn of this.#turns) this.#record(turn);
  }
}
