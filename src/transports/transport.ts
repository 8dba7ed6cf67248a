// What carries a request to an agent and brings its reply back.
import type { PduType } from "../codec/pdu.ts";
import type { AgentProcess, Stream } from "./agent_process.ts";

/** What an agent needs in order to run from a folder in which it was not installed. */
export interface Staged {
  /** Added to ours, in every process that holds the agent. */
  environment?: Record<string, string>;
  /** The operands of an `open agent` that gives this target, environment and all, in another run. */
  agentOperands?: string[];
}

interface DaemonTraits extends Staged {
  /** Whether its pmcd.conf line or Install script says `notready`. Left out if neither was read. */
  startsNotReady?: boolean;
}

export interface DsoTarget extends Staged {
  kind: "dso";
  path: string;
  init: string;
  domain: number;
}

/** `start` is the command that starts the agent, if none is listening. */
export type SocketTarget =
  & DaemonTraits
  & ({ kind: "unix"; path: string; start?: string[] } | { kind: "inet" | "ipv6"; port: number; start?: string[] });

export interface PipeTarget extends DaemonTraits {
  kind: "pipe";
  command: string[];
}

export type DaemonTarget = PipeTarget | SocketTarget;

/** Enough to open an agent, again and again. */
export type Target = DsoTarget | DaemonTarget | { kind: "demo" } | { kind: "replay"; path: string };

export function environmentOf(target: Target): Record<string, string> {
  return (target as Staged).environment ?? {};
}

export interface AgentInfo {
  name: string;
  /** Only a DSO has one. It decides the wording of messages, too. */
  dsoInterface?: number;
  /** Unknown after a failed handshake. */
  version?: number;
  /** Known for a DSO, and for a daemon that was told it. */
  domain?: number;
  /** What the agent asks of pmcd: `AgentFlag` bits. */
  flags?: number;
}

/** An agent that sets either is sent each client's attributes. */
export const AgentFlag = { AUTHORISE: 1 << 2, CONTAINER: 1 << 6 } as const;

/** What went wrong as an agent closed. */
export interface Farewell {
  hasCrashed?: boolean;
  /** What a daemon wrote to its stdout. */
  text?: string;
}

/** All but "silent" say that it is ready. "spoke": it sent something else first. "replied": a reply followed. */
export type Recovery = "silent" | "ready" | "spoke" | "replied";

export interface Transport {
  readonly info: AgentInfo;
  /** The agent's process, if it is known. */
  readonly pid?: number;
  /** The same, if we started it. */
  readonly process?: AgentProcess;
  /** Whether the agent may write to our own streams, so that what we have to say must be out before it runs. */
  readonly sharesOutput?: boolean;
  /** What the agent wrote to its stdout before its handshake. */
  readonly strayAtStart?: string;
  /** Returns nothing where the protocol has no reply. Throws an AgentFailure. */
  exchange(request: Uint8Array, type: PduType): Uint8Array | undefined;
  /** Drops what is left of a reply that made no sense. */
  resynchronise?(): void;
  /** Whether the agent still owes the reply to a request that was given up on. */
  isBusy?(): boolean;
  /** After "not ready": waits for the agent to say that it is, and then for a reply that it may still give. */
  awaitReady?(seconds: number, isReplyLikely: boolean): Recovery;
  setDebug?(options: readonly string[]): void;
  /** `farewells` are requests that end the clients. They are sent without waiting, and a failure is ignored. */
  close(farewells: Uint8Array[]): Farewell | void;
}

/** The caller's settings for an open agent, and its callbacks for all events but replies. */
export interface Supervisor {
  /** Infinity for none. */
  readonly timeoutSeconds: number;
  readonly handshakeSeconds: number;
  readonly isInProcess: boolean;
  readonly keepsDsoLoaded: boolean;
  /** Whether a message may say more than the C tool's does. */
  readonly isOutspoken?: boolean;
  /** Whether someone can answer a debugger within the agent. */
  readonly lendsTerminal?: boolean;
  readonly debugOptions: readonly string[];
  /** Whether to call `agentLogged`, which costs each request a look at the log. */
  readonly wantsLog?: boolean;
  /** What the agent logged during one request, and how that ended. */
  agentLogged?(lines: string[], outcome: Uint8Array | Error | undefined): void;
  beforeAgentRuns(sharesOutput: boolean): void;
  /** What the agent printed, other than to a log of its own. */
  agentWrote(stream: Stream, bytes: Uint8Array): void;
  /** Called about ten times a second during a long wait. */
  whileWaiting(awaited: string, pid: number | undefined, seconds: number): void;
  /** The line that announces a daemon. */
  announce(line: string): void;
  handshakeFailed(lines: string[], cause: Error): void;
  strayOutput(text: string): void;
  /** Sees each PDU, in either direction. */
  trace(direction: "Sent" | "Received", pdu: Uint8Array): void;
}
