// Keeps one agent running for a long series of requests, and starts another whenever one is over.
import { sleep } from "../system/descriptors.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import type { AgentRun } from "./agent_run.ts";
import type { Conditions, RunSource } from "./copies.ts";
import type { Reply } from "./readiness.ts";
import type { Request } from "./requests.ts";
import { symptomOfDeath } from "./symptoms/failures.ts";
import type { Symptom } from "./symptoms/symptom.ts";

/** How long an agent is watched for an end that no request caused. */
const IDLE_MS = 400;

/** An agent that ends with no request at all, for want of its configuration, say. Asking it more tells nothing. */
export class EndsByItself extends Error {
  constructor(readonly symptom: Symptom) {
    super(`left alone, ${symptom.seen}`);
  }
}

export class Restarter implements Disposable {
  /** Counts the starts. No value can be compared across one. */
  generation = 0;
  #run: AgentRun | undefined;
  #hasSurvivedIdling = false;

  constructor(readonly source: RunSource, private readonly conditions: Conditions = {}) {}

  /** Nothing unless an agent is running and fit to be asked. */
  get running(): AgentRun | undefined {
    return this.#run?.isOver ? undefined : this.#run;
  }

  /** The one that the next request goes to. Throws an OpenError if there is none to be had. */
  run(): AgentRun {
    if (this.running) return this.running;
    this.discard();
    this.generation++;
    return this.#run = this.source.start(this.conditions);
  }

  /** Has the next request go to a fresh agent. */
  discard(): void {
    const run = this.#run;
    this.#run = undefined;
    run?.[Symbol.dispose]();
  }

  #watchIdling(): void {
    if (this.#hasSurvivedIdling) return;
    const { agent } = this.run();
    sleep(IDLE_MS);
    agent.checkPulse();
    if (agent.death) throw new EndsByItself(symptomOfDeath(agent.death));
    this.#hasSurvivedIdling = true;
  }

  /** Throws EndsByItself if the agent dies, and the next one does so unasked. */
  ask<Answer>(request: Request<Answer>): Reply<Answer> {
    const { patience } = this.source;
    const run = this.run();
    const reply = run.ask(request);
    if (reply.symptom?.rule === "hang") patience.hangSeconds = Math.min(patience.hangSeconds, PMCD_REPLY_SECONDS);
    if (reply.symptom && run.agent.death && run.agent.transport.process) this.#watchIdling();
    return reply;
  }

  [Symbol.dispose](): void {
    this.discard();
  }
}
