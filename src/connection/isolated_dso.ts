// A DSO agent in a child dbpmda, where it can crash without taking us along.
import type { PduType } from "../codec/pdu.ts";
import { bytesToText } from "../codec/text.ts";
import { Child } from "../system/child.ts";
import { closeDescriptor, makePipe, readSome, STDOUT } from "../system/descriptors.ts";
import { ownCommand } from "../system/process.ts";
import { openLogOf } from "./agent_log.ts";
import { Channel } from "./channel.ts";
import { Conversation } from "./conversation.ts";
import { DYING_MS } from "./daemon.ts";
import { encodeNote, HOST_FLAG, type HostSetup, type Note, noteIn } from "./dso_notes.ts";
import { AgentFailure, OpenError } from "./failure.ts";
import type { AgentInfo, DsoTarget, Farewell, Remains, Supervisor, Transport } from "./transport.ts";

const BACKTRACE_BYTES = 1 << 16;
/** A timeout is for the agent, and must not count the start of its host. */
const HOST_START_SECONDS = 2;

export class IsolatedDso implements Transport {
  info: AgentInfo;
  readonly #child: Child;
  readonly #conversation: Conversation;
  readonly #crashReports: number;
  #backtrace: string[] = [];
  #logPath: string | undefined;

  constructor(target: DsoTarget, private readonly supervisor: Supervisor) {
    this.info = { name: target.path };
    const pipes = [makePipe("reads", true), makePipe("writes", true), makePipe("writes", true)];
    const [requestFd, replyFd, crashReportFd] = pipes.map(({ theirs }): number => theirs);
    const setup: HostSetup = { target, debugOptions: supervisor.debugOptions, requestFd, replyFd, crashReportFd };
    try {
      this.#child = new Child([...ownCommand(), HOST_FLAG, JSON.stringify(setup)], "null", STDOUT);
    } catch (error) {
      for (const { ours } of pipes) closeDescriptor(ours);
      throw new OpenError(`opendso: cannot start a process for the DSO: ${(error as Error).message}`);
    } finally {
      for (const { theirs } of pipes) closeDescriptor(theirs);
    }
    this.#conversation = new Conversation(
      new Channel(pipes[1].ours, pipes[0].ours, supervisor, this.#child),
      supervisor,
    );
    this.#crashReports = pipes[2].ours;
  }

  get pid(): number {
    return this.#child.pid;
  }

  /** Waits for the agent's init function. */
  start(): void {
    const { timeoutSeconds } = this.supervisor;
    let note: Note | undefined;
    try {
      note = noteIn(
        this.#conversation.channel.receive("the DSO's init function", Math.max(timeoutSeconds, HOST_START_SECONDS)),
      );
    } catch (error) {
      this.#conversation.expectLateReplies(1, 0, 0);
      throw error;
    }
    if (!note || !("started" in note)) {
      throw new OpenError(note && "refused" in note ? note.refused : "Error: the DSO did not start", "stdout");
    }
    this.info = note.started;
    this.#logPath = openLogOf(this.pid);
  }

  exchange(request: Uint8Array, type: PduType): Uint8Array {
    this.#conversation.send(request);
    const reply = this.#conversation.reply(type), note = noteIn(reply);
    if (note && "rejected" in note) throw new AgentFailure("bad-reply", note.rejected);
    return reply;
  }

  stress(requests: Uint8Array[], rounds: number): number {
    const note = noteIn(
      this.exchange(encodeNote({ stress: requests.map((request) => request.toBase64()), rounds }), "fetch"),
    );
    return note && "gained" in note ? note.gained : 0;
  }

  setDebug(options: readonly string[]): void {
    this.#conversation.channel.sendIfPossible(encodeNote({ debug: options }));
  }

  isBusy(): boolean {
    return this.#conversation.isOwedReply;
  }

  hasEnded(): boolean {
    return this.#child.ending() !== undefined;
  }

  remains(): Remains {
    const ending = this.#child.ending(DYING_MS), bytes = new Uint8Array(BACKTRACE_BYTES);
    const length = readSome(this.#crashReports, bytes, 0, bytes.length, 0);
    if (length > 0) this.#backtrace = bytesToText(bytes, 0, length).split("\n").filter(Boolean);
    return { ending, logPath: this.#logPath, backtrace: this.#backtrace };
  }

  close(): Farewell {
    const { channel, graceMs } = this.#conversation, ending = channel.hangUp(graceMs);
    const crash = ending && ("signal" in ending || ending.status !== 0) ? this.remains() : undefined;
    channel.close(0);
    closeDescriptor(this.#crashReports);
    return { crash };
  }
}
