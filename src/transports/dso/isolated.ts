// A DSO agent in a small host process, so that its crash does not end dbpmda.
import { sharedCore } from "../../codec/core.ts";
import type { PduType } from "../../codec/pdu.ts";
import { pduOfRecord, recordOf } from "../../codec/record_form.ts";
import { bytesToText } from "../../codec/text.ts";
import { bundledFile } from "../../system/bundled.ts";
import { closeDescriptor, makePipe } from "../../system/descriptors.ts";
import { cString } from "../../system/native.ts";
import { AgentProcess, type Launch } from "../agent_process.ts";
import { Channel } from "../channel.ts";
import { Conversation } from "../conversation.ts";
import { AgentFailure, asDsoReply, OpenError } from "../failure.ts";
import type { AgentInfo, DsoTarget, Farewell, Supervisor, Transport } from "../transport.ts";
import { Lane, LaneOutcome } from "./lane.ts";
import { hostMessage, kindOfMessage, MESSAGE_HEADER_BYTES, MessageKind } from "./messages.ts";
import { infoFromStart, loaderPath } from "./start.ts";

/** A timeout is for the agent, and must not count the start of its host. */
const HOST_START_SECONDS = 2;
const NO_LANE = -1;
const LARGE_BYTES = 1 << 20;

/** A large message has a buffer to itself, which would otherwise stay until the next collection. */
function freeIfLarge(message: Uint8Array): void {
  if (message.length >= LARGE_BYTES) (message.buffer as ArrayBuffer).transfer(0);
}

export class IsolatedDso implements Transport {
  info: AgentInfo;
  readonly process: AgentProcess;
  readonly #conversation: Conversation;
  readonly #lane = new Lane();

  constructor(private readonly target: DsoTarget, private readonly supervisor: Supervisor, launch: Launch) {
    this.info = { name: target.path };
    const host = bundledFile("dbpmda-host");
    const requests = makePipe("reads");
    const replies = makePipe("writes");
    const ends = [requests.theirs, replies.theirs];
    const lane = this.#lane.fd;
    const agent = [loaderPath(target), target.init, target.domain, supervisor.debugOptions.join(",")];
    const operands = [...ends, lane ?? NO_LANE, ...agent];
    const descriptors = [...launch.descriptors, ...host.descriptors, ...ends, ...lane === undefined ? [] : [lane]];
    try {
      this.process = new AgentProcess([host.path, ...operands.map(String)], {}, { ...launch, descriptors });
    } catch (error) {
      [requests.ours, replies.ours].forEach(closeDescriptor);
      this.#lane.close();
      throw new OpenError(`opendso: cannot start a process for the DSO: ${(error as Error).message}`);
    } finally {
      ends.forEach(closeDescriptor);
    }
    this.#conversation = new Conversation(
      new Channel(replies.ours, requests.ours, supervisor, this.process),
      supervisor,
    );
  }

  get pid(): number {
    return this.process.pid;
  }

  /** Waits for the agent's init function. */
  start(): void {
    const seconds = Math.max(this.supervisor.timeoutSeconds, HOST_START_SECONDS);
    // The codec may as well be compiled while the host starts.
    sharedCore();
    let message: Uint8Array;
    try {
      message = this.#conversation.channel.receive("the DSO's init function", seconds);
    } catch (error) {
      this.#conversation.expectLateReplies(1, 0, 0);
      throw error;
    }
    this.process.drain();
    if (kindOfMessage(message) !== MessageKind.START) throw new OpenError("Error: the DSO did not start", "stdout");
    this.info = infoFromStart(this.target, message.subarray(MESSAGE_HEADER_BYTES), this.supervisor);
  }

  #piped(kind: number, content: Uint8Array): Uint8Array {
    this.#lane.notePiped();
    return hostMessage(kind, content);
  }

  exchange(request: Uint8Array, type: PduType): Uint8Array {
    this.#conversation.getInStep();
    const outcome = this.#lane.ask(request);
    if (outcome >= 0) return asDsoReply((): Uint8Array => pduOfRecord(this.#lane.record, 0, outcome));
    if (outcome === LaneOutcome.NOT_SENT) {
      this.#conversation.channel.send(this.#piped(MessageKind.RECORD, recordOf(request)));
    }
    const reply = this.#conversation.reply(type);
    if (kindOfMessage(reply) !== MessageKind.RECORD) {
      throw new AgentFailure("bad-reply", bytesToText(reply, MESSAGE_HEADER_BYTES));
    }
    const length = reply.length - MESSAGE_HEADER_BYTES;
    return asDsoReply((): Uint8Array => pduOfRecord(reply, MESSAGE_HEADER_BYTES, length, () => freeIfLarge(reply)));
  }

  setDebug(options: readonly string[]): void {
    this.#conversation.channel.sendIfPossible(this.#piped(MessageKind.DEBUG, cString(options.join(","))));
  }

  isBusy(): boolean {
    return this.#conversation.isOwedReply;
  }

  close(farewells: Uint8Array[]): Farewell {
    const { channel, graceMs } = this.#conversation;
    for (const farewell of farewells) channel.sendIfPossible(this.#piped(MessageKind.RECORD, recordOf(farewell)));
    this.#lane.close();
    const ending = channel.hangUp(graceMs);
    channel.close();
    return { hasCrashed: ending !== undefined && ("signal" in ending || ending.status !== 0) };
  }
}
