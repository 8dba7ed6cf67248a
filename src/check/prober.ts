// Puts questions to an agent that may not survive them, and restarts it when it does not.
import { AgentError } from "../agent/agent.ts";
import { ErrorCode } from "../codec/constants.ts";
import { formatIndom } from "../codec/format.ts";
import type { Profile } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { quote } from "../output/escape.ts";
import { sleep } from "../system/descriptors.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import { AgentFailure } from "../transports/failure.ts";
import { type Incident, incidentOf, incidentOfDeath, LIFE_RULES } from "./rules/life.ts";

/** Longer than pmcd waits, so that a slow reply can be told from none. */
const FIRST_HANG_SECONDS = 8;
/** How long an agent is watched for an end that no request caused. */
const IDLE_MS = 400;
const NOT_READY = { waitSeconds: 20, retryMs: 100, totalRetryMs: 10_000 };

/** Refusals that say nothing against the agent: try again, not supported, or not for you. */
const EXCUSES: ReadonlySet<number> = new Set([
  ...[ErrorCode.AGAIN, ErrorCode.NOT_READY, ErrorCode.READY, ErrorCode.APP_VERSION, ErrorCode.NOT_IMPLEMENTED],
  ...[ErrorCode.PERMISSION, ErrorCode.NOT_CONNECTED, ErrorCode.VALUE],
  // EPERM, EAGAIN, EACCES, ENOSYS and ENOTSUP.
  ...[-1, -11, -13, -38, -95],
]);

export function isExcuse(code: number): boolean {
  return EXCUSES.has(code);
}

/** Where the agent under test comes from. */
export interface AgentSource {
  current(): Connection;
  /** Throws an OpenError if the agent cannot be started again. */
  restart(): void;
  /** Runs `action` with this timeout, and has stray output collected. */
  watch<Answer>(timeoutSeconds: number, onStrayOutput: (text: string) => void, action: () => Answer): Answer;
}

export interface Step {
  subject: string;
  /** The dbpmda command that asks the same. */
  command: string;
  /** For a fetch, or labels of instances. */
  profile?: Profile;
  /** Commands that must come between the profile and the command. */
  prelude?: string[];
}

export interface Reply<Answer> {
  answer?: Answer;
  /** The agent's refusal. */
  code?: number;
  incident?: Incident;
  /** The agent said that it was not ready, and then nothing more. */
  isStuck?: boolean;
}

export function commandsFor({ command, profile, prelude = [] }: Step): string[] {
  const setup = (profile?.indoms ?? []).flatMap(({ indom, exclude, instances }): string[] => [
    `profile ${formatIndom(indom)} ${exclude ? "none" : "all"}`,
    ...instances.map((inst: number): string =>
      `profile ${formatIndom(indom)} ${exclude ? "add" : "delete"} ${inst >>> 0}`
    ),
  ]);
  return [...setup, ...prelude, command];
}

/** An agent that ends with no request at all, for want of its configuration, say. Asking it more tells nothing. */
export class EndsByItself extends Error {
  constructor(readonly incident: Incident) {
    super(`left alone, ${incident.seen}`);
  }
}

export class Prober {
  /** Counts the restarts, across which no value can be compared. */
  generation = 0;
  /** Whether the agent stayed not ready for longer than we would wait. */
  gaveUpWaiting = false;
  #needsRestart = false;
  #hangSeconds: number;
  #waitedMs = 0;
  #blocksWhileNotReady = false;
  #hasSurvivedIdling = false;

  constructor(readonly source: AgentSource, readonly userTimeoutSeconds: number) {
    this.#hangSeconds = userTimeoutSeconds < Infinity ? userTimeoutSeconds : FIRST_HANG_SECONDS;
  }

  /** Has the next question go to a fresh agent. */
  discardAgent(): void {
    this.#needsRestart = true;
  }

  agent(): Connection {
    if (this.#needsRestart) {
      this.#needsRestart = false;
      this.generation++;
      this.source.restart();
    }
    return this.source.current();
  }

  #once<Answer>(step: Step, question: (agent: Connection) => Answer, isWaking: boolean): Reply<Answer> {
    const agent = this.agent();
    const reply: Reply<Answer> = {};
    const noteText = (text: string): void => {
      reply.incident ??= { rule: LIFE_RULES["stray-output"], seen: `the agent wrote ${quote(text)} to its stdout` };
    };
    try {
      this.source.watch(isWaking ? NOT_READY.waitSeconds : this.#hangSeconds, noteText, (): void => {
        if (step.profile) agent.profile(step.profile);
        reply.answer = question(agent);
      });
    } catch (error) {
      if (error instanceof AgentError) reply.code = error.code;
      else if (!(error instanceof AgentFailure)) throw error;
      else if (error.kind === "not-recorded") reply.code = ErrorCode.AGAIN;
      else if (error.kind === "timeout" && isWaking) {
        this.#blocksWhileNotReady = this.gaveUpWaiting = true;
        reply.code = ErrorCode.NOT_READY;
      } else return this.#afterFailure(error, agent, reply);
    }
    const seconds = agent.lastMilliseconds / 1000;
    agent.lastMilliseconds = 0;
    if (seconds > PMCD_REPLY_SECONDS && !isWaking) {
      reply.incident = { rule: LIFE_RULES["slow-reply"], seen: `it took ${seconds.toFixed(1)} s` };
    }
    return reply;
  }

  #afterFailure<Answer>(failure: AgentFailure, agent: Connection, { incident }: Reply<Answer>): Reply<Answer> {
    this.discardAgent();
    if (failure.kind === "timeout") this.#hangSeconds = Math.min(this.#hangSeconds, PMCD_REPLY_SECONDS);
    if (failure.isAgentGone && agent.transport.process) this.#watchIdling();
    return { incident: failure.isAgentGone ? incidentOf(failure, agent) : incident ?? incidentOf(failure, agent) };
  }

  #watchIdling(): void {
    if (this.#hasSurvivedIdling) return;
    const agent = this.agent();
    sleep(IDLE_MS);
    agent.checkPulse();
    if (agent.death) throw new EndsByItself(incidentOfDeath(agent.death));
    this.#hasSurvivedIdling = true;
  }

  /** Asks, and waits out an agent that is not ready. Reports nothing. */
  attempt<Answer>(step: Step, question: (agent: Connection) => Answer): Reply<Answer> {
    let reply = this.#once(step, question, false);
    while (reply.code === ErrorCode.NOT_READY || reply.code === ErrorCode.READY) {
      this.gaveUpWaiting ||= (this.#waitedMs += NOT_READY.retryMs) > NOT_READY.totalRetryMs;
      if (this.#blocksWhileNotReady) {
        this.discardAgent();
        return { ...reply, isStuck: true };
      }
      if (this.gaveUpWaiting) break;
      if (reply.code === ErrorCode.NOT_READY) sleep(NOT_READY.retryMs);
      // An agent that is not ready drops profiles.
      this.agent().forgetProfile();
      reply = this.#once(step, question, true);
    }
    return reply;
  }
}
