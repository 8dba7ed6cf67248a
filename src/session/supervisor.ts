// The session's side of an open agent: the settings that it runs under, and what we say while it does.
import { typeNumberOf, wireName } from "../codec/codec.ts";
import { formatPdu } from "../codec/format.ts";
import { quote } from "../output/escape.ts";
import type { Output } from "../output/output.ts";
import { STDERR } from "../system/descriptors.ts";
import { isUnderDebugger } from "../system/process.ts";
import { terminalColumns } from "../system/terminal.ts";
import type { Stream } from "../transports/agent_process.ts";
import { AgentFailure } from "../transports/failure.ts";
import type { Supervisor } from "../transports/transport.ts";
import type { Audience } from "./audience.ts";
import { CommandError } from "./errors.ts";
import type { Options } from "./options.ts";
import type { Reporter } from "./reporter.ts";
import type { Settings } from "./settings.ts";
import type { Watchers } from "./watchers.ts";

const LONG_WAIT_SECONDS = 1;
const TRACED_LINES = 2000;

/** For a command that watches the agent itself. While one is in force, opening an agent is silent. */
export interface Interception {
  timeoutSeconds: number;
  handshakeSeconds?: number;
  strayOutput(text: string): void;
  /** Neither what the agent prints nor our trace is shown. */
  isMuted?: boolean;
}

/** Takes what the agent prints, in place of our own streams. */
export type OutputListener = (stream: Stream, bytes: Uint8Array) => void;

/** The parts of the session that an agent's requests touch. */
interface Neighbours {
  audience: Audience;
  options: Options;
  out: Output;
  reporter: Reporter;
  settings: Settings;
  watchers: Watchers;
}

export class SessionSupervisor implements Supervisor {
  #interception: Interception | undefined;
  #listener: OutputListener | undefined;

  constructor(private readonly session: Neighbours) {}

  get debugOptions(): readonly string[] {
    return this.session.settings.debugOptions;
  }

  intercept<Answer>(interception: Interception, action: () => Answer): Answer {
    const outer = this.#interception;
    this.#interception = interception;
    try {
      return action();
    } finally {
      this.#interception = outer;
    }
  }

  divertOutput<Answer>(listener: OutputListener, action: () => Answer): Answer {
    const outer = this.#listener;
    this.#listener = listener;
    try {
      return action();
    } finally {
      this.#listener = outer;
    }
  }

  get wantsLog(): boolean {
    return this.session.audience.wantsReasons && !this.#interception;
  }

  agentLogged(lines: string[], outcome: Uint8Array | Error | undefined): void {
    if (this.wantsLog) this.session.reporter.log.note(lines, outcome);
  }

  get timeoutSeconds(): number {
    return this.#interception?.timeoutSeconds ?? this.session.settings.timeoutSeconds;
  }

  get handshakeSeconds(): number {
    return this.#interception?.handshakeSeconds ?? this.session.options.credsTimeout;
  }

  get isInProcess(): boolean {
    const { inProcess, valgrind } = this.session.options;
    return inProcess || valgrind || isUnderDebugger();
  }

  get isOutspoken(): boolean {
    return this.session.audience.isOutspoken;
  }

  get lendsTerminal(): boolean {
    return !this.#interception && this.session.audience.hasPerson && Deno.stdin.isTerminal() &&
      Deno.stderr.isTerminal();
  }

  get keepsDsoLoaded(): boolean {
    return this.session.options.valgrind;
  }

  /** A flush wakes whoever reads us, which costs more than a short request. A long one flushes as it waits. */
  beforeAgentRuns(sharesOutput: boolean): void {
    if (sharesOutput || this.session.out.isTerminal) this.session.out.flush();
  }

  agentWrote(stream: Stream, bytes: Uint8Array): void {
    if (this.#interception?.isMuted) return;
    if (this.#listener) this.#listener(stream, bytes);
    else this.session.out.relay(stream, bytes);
  }

  whileWaiting(awaited: string, pid: number | undefined, seconds: number): void {
    this.session.out.flush();
    this.session.watchers.show();
    if (seconds < LONG_WAIT_SECONDS || !this.session.audience.hasPerson || this.#interception) return;
    const agent = pid ? ` (pid ${pid})` : "";
    this.session.out.status(
      `Waiting ${Math.floor(seconds)} s for ${awaited}${agent}; Ctrl-C gives up`,
      terminalColumns(STDERR),
    );
  }

  announce(line: string): void {
    if (!this.#interception) this.session.out.line(line);
  }

  handshakeFailed(lines: string[], cause: Error): void {
    if (this.#interception) return;
    const error = new CommandError(lines.join("\n"), "stderr");
    this.session.reporter.fail(
      error,
      cause instanceof AgentFailure ? `no version exchange: ${cause.message}` : undefined,
    );
  }

  strayOutput(text: string): void {
    if (this.#interception) return this.#interception.strayOutput(text);
    this.session.reporter.fail(
      new CommandError(`Error: the agent wrote to its stdout, which is the PDU channel: ${quote(text)}`),
    );
  }

  trace(direction: string, pdu: Uint8Array): void {
    if (!this.debugOptions.includes("pdu") || this.#interception?.isMuted) return;
    const heading = `${direction} ${wireName(typeNumberOf(pdu)) || "unknown"} PDU, ${pdu.length} bytes`;
    this.session.out.errorLine(`${heading}\n${formatPdu(pdu, TRACED_LINES).trimEnd()}`, "dim");
  }
}
