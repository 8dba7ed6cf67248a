// The session's side of an open agent: the settings that it runs under, and what we say while it does.
import { typeNumberOf, wireName } from "../codec/codec.ts";
import { formatPdu } from "../codec/format.ts";
import { AgentFailure } from "../connection/failure.ts";
import type { Supervisor } from "../connection/transport.ts";
import { quote } from "../output/escape.ts";
import { STDERR } from "../system/descriptors.ts";
import { isUnderDebugger } from "../system/process.ts";
import { terminalColumns } from "../system/terminal.ts";
import { CommandError } from "./command.ts";
import type { Session } from "./session.ts";

const LONG_WAIT_SECONDS = 1;
const TRACED_LINES = 2000;

/** For a command that watches the agent itself. While one is in force, opening an agent is silent. */
export interface Interception {
  timeoutSeconds: number;
  handshakeSeconds?: number;
  isIsolated?: boolean;
  strayOutput(text: string): void;
}

export class SessionSupervisor implements Supervisor {
  userTimeoutSeconds: number;
  debugOptions: readonly string[];
  #interception: Interception | undefined;

  constructor(private readonly session: Session) {
    this.userTimeoutSeconds = session.options.timeout;
    this.debugOptions = session.options.debug;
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

  get timeoutSeconds(): number {
    return this.#interception?.timeoutSeconds ?? this.userTimeoutSeconds;
  }

  get handshakeSeconds(): number {
    return this.#interception?.handshakeSeconds ?? this.session.options.credsTimeout;
  }

  get isInProcess(): boolean {
    const { inProcess, valgrind } = this.session.options;
    return !this.#interception?.isIsolated && (inProcess || valgrind || isUnderDebugger());
  }

  get keepsDsoLoaded(): boolean {
    return this.session.options.valgrind;
  }

  beforeAgentRuns(): void {
    this.session.out.flush();
  }

  whileWaiting(awaited: string, pid: number | undefined, seconds: number): void {
    this.session.showWatched();
    if (seconds < LONG_WAIT_SECONDS || !this.session.hasPerson || this.#interception) return;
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
    this.session.fail(error, cause instanceof AgentFailure ? `no version exchange: ${cause.message}` : undefined);
  }

  strayOutput(text: string): void {
    if (this.#interception) return this.#interception.strayOutput(text);
    this.session.fail(
      new CommandError(`Error: the agent wrote to its stdout, which is the PDU channel: ${quote(text)}`),
    );
  }

  trace(direction: string, pdu: Uint8Array): void {
    if (!this.debugOptions.includes("pdu")) return;
    const heading = `${direction} ${wireName(typeNumberOf(pdu)) || "unknown"} PDU, ${pdu.length} bytes`;
    this.session.out.errorLine(`${heading}\n${formatPdu(pdu, TRACED_LINES).trimEnd()}`, "dim");
  }
}
