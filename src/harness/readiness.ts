// The not-ready protocol, as pmcd follows it: a daemon gets nothing between its "not ready" and its "ready".
import { ErrorCode } from "../codec/constants.ts";
import { sleep } from "../system/descriptors.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import type { Recovery } from "../transports/transport.ts";
import type { Patience } from "./patience.ts";
import type { Request } from "./requests.ts";
import type { Symptom } from "./symptoms/symptom.ts";

const RETRIES = { seconds: 10, pauseMs: 100 };

export interface Reply<Answer> {
  answer?: Answer;
  /** The agent's refusal. */
  code?: number;
  /** Why there is no reply that pmcd would take. */
  symptom?: Symptom;
  /** What the agent logged meanwhile. */
  log: string[];
}

/** The part of a run that the protocol needs. */
export interface Line {
  send<Answer>(request: Request<Answer>, seconds: number): Reply<Answer>;
  /** Sends nothing until a daemon says that it is ready. A symptom if it ends meanwhile. */
  awaitReady(seconds: number): Recovery | Symptom;
  /** Reports a breach of the protocol, after which the agent can still be asked. */
  note(seen: string, request?: Request): void;
  /** Whether its input is damaged, so that staying not ready is a fair refusal. */
  hasDamagedInput(): boolean;
}

function isAboutReadiness({ code }: Reply<unknown>): boolean {
  return code === ErrorCode.NOT_READY || code === ErrorCode.READY;
}

export class Readiness {
  #isStarting = true;

  /** `startsNotReady` is the word `notready` of the agent's pmcd.conf line, and is left out if there is no such line. */
  constructor(
    private readonly line: Line,
    private readonly patience: Patience,
    private readonly isDaemon: boolean,
    private readonly startsNotReady?: boolean,
  ) {}

  #await(request?: Request): Recovery | Symptom {
    const { line, patience } = this;
    const outcome = line.awaitReady(line.hasDamagedInput() ? PMCD_REPLY_SECONDS : patience.readySeconds);
    if (outcome === "replied") line.note('it said "not ready" and "ready", and then sent a reply as well', request);
    if (outcome === "spoke") line.note('it sent something else than "ready" while it was not ready', request);
    if (request && outcome !== "silent") patience.repliesLate = outcome === "replied";
    return outcome;
  }

  /** Returns a reply if no request can follow. */
  #awaitStart(): Reply<never> | undefined {
    const { line, patience } = this;
    if (!this.startsNotReady || !patience.awaitsReady) return undefined;
    const outcome = this.#await();
    if (typeof outcome !== "string") return { symptom: outcome, log: [] };
    if (outcome !== "silent") return undefined;
    if (line.hasDamagedInput()) return { code: ErrorCode.NOT_READY, log: [] };
    patience.awaitsReady = false;
    line.note(`it is installed with "notready", and did not say "ready" in ${patience.readySeconds} s`);
  }

  #judgeUnaskedReady(request: Request, isFirst: boolean): void {
    if (!isFirst) this.line.note('it said "ready" although it had not said "not ready"', request);
    else if (this.startsNotReady === false) {
      this.line.note('it said "ready" at its start, although its pmcd.conf line or Install script lacks "notready"');
    }
  }

  /** For a daemon that does not say when it is ready, and for a DSO, which cannot. */
  #askUntilReady<Answer>(request: Request<Answer>, wasAwaited: boolean): Reply<Answer> {
    const { line, patience } = this;
    const deadline = performance.now() + RETRIES.seconds * 1000;
    let reply = line.send(request, RETRIES.seconds);
    while (isAboutReadiness(reply) && performance.now() < deadline) {
      sleep(RETRIES.pauseMs);
      reply = line.send(request, RETRIES.seconds);
    }
    patience.awaitsReady = false;
    patience.hasGivenUp = isAboutReadiness(reply) || (wasAwaited && reply.symptom !== undefined);
    const seconds = RETRIES.seconds + (wasAwaited ? patience.readySeconds : 0);
    if (patience.hasGivenUp) {
      const symptom = { rule: "not-ready", seen: `it was not ready for ${seconds} s` };
      return { code: ErrorCode.NOT_READY, symptom, log: [] };
    }
    if (wasAwaited) {
      line.note(
        `it did not say "ready" in ${patience.readySeconds} s, yet it answered when it was asked again`,
        request,
      );
    }
    return reply;
  }

  /** Asks, and waits out an agent that is not ready. */
  ask<Answer>(request: Request<Answer>, seconds: number): Reply<Answer> {
    const { line, patience } = this;
    const isFirst = this.#isStarting;
    this.#isStarting = false;
    let reply: Reply<Answer> = (isFirst && this.#awaitStart()) || line.send(request, seconds);
    if (!isAboutReadiness(reply) || patience.hasGivenUp) return reply;
    if (this.isDaemon && reply.code === ErrorCode.READY) {
      this.#judgeUnaskedReady(request, isFirst);
      reply = line.send(request, seconds);
    }
    const isAwaited = patience.awaitsReady && this.isDaemon;
    const deadline = performance.now() + patience.readySeconds * 1000;
    while (isAwaited && isAboutReadiness(reply) && performance.now() < deadline) {
      const outcome = this.#await(request);
      if (outcome === "silent") break;
      if (typeof outcome !== "string") return { symptom: outcome, log: [] };
      reply = line.send(request, seconds);
    }
    return isAboutReadiness(reply) && !line.hasDamagedInput() ? this.#askUntilReady(request, isAwaited) : reply;
  }
}
