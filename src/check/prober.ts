// Puts questions to an agent that may not survive them or not be ready, and starts another when one is spoilt.
import { ErrorCode } from "../codec/constants.ts";
import { sleep } from "../system/descriptors.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import { incidentOfDeath } from "./incidents/failures.ts";
import type { Incident } from "./incidents/incident.ts";
import type { Request } from "./requests.ts";
import { LIFE_RULES } from "./rules/life.ts";
import type { Reply, Trial } from "./trial.ts";

/** Longer than pmcd waits, so that a slow reply can be told from none. */
const FIRST_HANG_SECONDS = 8;
/** How long an agent is watched for an end that no request caused. */
const IDLE_MS = 400;
const NOT_READY = { silentSeconds: 20, askingSeconds: 10, retryMs: 100 };

/** Where the agents under test come from. */
export interface TrialSource {
  /** Throws an OpenError if there can be no other. `care` is the probe's, from the agent's start. */
  start(care?: number): Trial;
  end(trial: Trial): void;
}

/** How long an agent is waited for. Once it has been found wanting, it gets less. */
export class Patience {
  hangSeconds: number;
  readonly readySeconds: number;
  /** Whether a daemon that is not ready can be trusted to say when it is. */
  awaitsReady = true;
  /** Whether such a daemon may still answer the request that it put off. */
  repliesLate = true;
  hasGivenUp = false;
  hasSurvivedIdling = false;

  /** Infinity for none. */
  constructor(userTimeoutSeconds: number) {
    this.hangSeconds = userTimeoutSeconds < Infinity ? userTimeoutSeconds : FIRST_HANG_SECONDS;
    this.readySeconds = Math.max(this.hangSeconds, NOT_READY.silentSeconds);
  }
}

/** An agent that ends with no request at all, for want of its configuration, say. Asking it more tells nothing. */
export class EndsByItself extends Error {
  constructor(readonly incident: Incident) {
    super(`left alone, ${incident.seen}`);
  }
}

function isAboutReadiness({ code }: Reply<unknown>): boolean {
  return code === ErrorCode.NOT_READY || code === ErrorCode.READY;
}

export class Prober {
  /** Counts the restarts, across which no value can be compared. */
  generation = 0;
  #trial: Trial | undefined;

  constructor(private readonly source: TrialSource, readonly patience: Patience) {}

  /** Nothing unless an agent is running and fit to be asked. */
  get running(): Trial | undefined {
    return this.#trial?.isSpoilt ? undefined : this.#trial;
  }

  /** The one that the last question went to, whatever has become of it. */
  get last(): Trial | undefined {
    return this.#trial;
  }

  /** One beside it, for the caller to end. */
  another(care?: number): Trial {
    return this.source.start(care);
  }

  /** The one that the next question goes to. */
  trial(): Trial {
    if (this.running) return this.running;
    this.discard();
    this.generation++;
    return this.#trial = this.source.start();
  }

  /** Has the next question go to a fresh agent. */
  discard(): void {
    const trial = this.#trial;
    this.#trial = undefined;
    if (trial) this.source.end(trial);
  }

  #watchIdling(): void {
    if (this.patience.hasSurvivedIdling) return;
    const { agent } = this.trial();
    sleep(IDLE_MS);
    agent.checkPulse();
    if (agent.death) throw new EndsByItself(incidentOfDeath(agent.death));
    this.patience.hasSurvivedIdling = true;
  }

  /** For an agent that never said that it was ready, or cannot: a DSO. */
  #askUntilReady<Answer>(trial: Trial, request: Request<Answer>): Reply<Answer> {
    const deadline = performance.now() + NOT_READY.askingSeconds * 1000;
    while (true) {
      trial.forgetIntroductions();
      const reply = trial.ask(request, NOT_READY.askingSeconds);
      if (!isAboutReadiness(reply) || performance.now() > deadline) return reply;
      sleep(NOT_READY.retryMs);
    }
  }

  /** pmcd asks a daemon nothing between its "not ready" and its "ready". */
  #whenReady<Answer>(trial: Trial, request: Request<Answer>, refusal: Reply<Answer>): Reply<Answer> {
    const { patience } = this;
    const isAwaited = patience.awaitsReady && trial.agent.transport.awaitReady !== undefined;
    const deadline = performance.now() + patience.readySeconds * 1000;
    while (isAwaited && isAboutReadiness(refusal) && performance.now() < deadline) {
      if (refusal.code === ErrorCode.NOT_READY) {
        const outcome = trial.awaitReady(patience.readySeconds, patience.repliesLate);
        if (outcome === "silent") break;
        if (typeof outcome !== "string") return { incident: outcome, log: [] };
        patience.repliesLate = outcome === "replied";
      }
      trial.forgetIntroductions();
      refusal = trial.ask(request, patience.hangSeconds);
    }
    if (!isAboutReadiness(refusal)) return refusal;
    const reply = this.#askUntilReady(trial, request);
    const rule = LIFE_RULES["not-ready"];
    patience.awaitsReady = false;
    patience.hasGivenUp = isAboutReadiness(reply) || (isAwaited && reply.incident !== undefined);
    if (patience.hasGivenUp) {
      const seconds = NOT_READY.askingSeconds + (isAwaited ? patience.readySeconds : 0);
      return { code: ErrorCode.NOT_READY, incident: { rule, seen: `it was not ready for ${seconds} s` }, log: [] };
    }
    const seen = `it did not say so in ${patience.readySeconds} s, yet it answered when it was asked again`;
    return isAwaited ? { ...reply, incident: { rule, seen } } : reply;
  }

  /** Asks, and waits out an agent that is not ready. Reports nothing. */
  attempt<Answer>(request: Request<Answer>): Reply<Answer> {
    const { patience } = this;
    const trial = this.trial();
    const first = trial.ask(request, patience.hangSeconds);
    const reply = isAboutReadiness(first) && !patience.hasGivenUp ? this.#whenReady(trial, request, first) : first;
    // pmcd would send this one nothing more.
    if (reply.code === ErrorCode.NOT_READY && trial.agent.transport.process && !trial.agent.isDso) {
      trial.isSpoilt = true;
    }
    if (reply.incident?.rule === LIFE_RULES.hang) {
      patience.hangSeconds = Math.min(patience.hangSeconds, PMCD_REPLY_SECONDS);
    }
    if (reply.incident && trial.agent.death && trial.agent.transport.process) this.#watchIdling();
    return reply;
  }
}
