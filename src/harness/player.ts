// Plays steps on one fresh agent, and collects the symptoms.
import { Checking } from "../probe/heap_probe.ts";
import { OpenError } from "../transports/failure.ts";
import { type AgentModel, idleRequestOf } from "./agent_model.ts";
import type { AgentRun } from "./agent_run.ts";
import { type Conditions, type RunSource, StartFailure } from "./copies.ts";
import type { Reply } from "./readiness.ts";
import type { Request } from "./requests.ts";
import { type Leak, LeakCounter } from "./resources/leak_counter.ts";
import { isRequest, type Scenario, type Step } from "./scenario.ts";
import { symptomOfFailedStart } from "./symptoms/failures.ts";
import type { Symptom } from "./symptoms/symptom.ts";

/** Judges the replies of one run, in order. */
export type Judge = (request: Request, reply: Reply<unknown>) => Symptom[];

export interface PlayOptions extends Conditions {
  /** How long a request may take. Left out, as the source's patience allows. */
  seconds?: number;
  judgeFor?(run: AgentRun): Judge;
}

export class Player implements Disposable {
  /** What has been played so far. */
  readonly scenario: Scenario;
  /** Nothing if the agent did not start. */
  run: AgentRun | undefined;
  readonly #clients = new Set<number | undefined>();
  readonly #symptoms: Symptom[] = [];
  #judge: Judge | undefined;
  #leakCounter: LeakCounter | undefined;
  #hasAnswered = false;

  /** A restart step keeps the agent's files only if `options` has a sandbox. */
  constructor(
    private readonly source: RunSource,
    private readonly model: AgentModel,
    private readonly options: PlayOptions,
  ) {
    this.#start();
    this.scenario = {
      start: options.start ?? [],
      attributes: (this.run?.scenario ?? options).attributes ?? [],
      steps: [],
    };
  }

  get isOver(): boolean {
    return this.run?.isOver ?? true;
  }

  /** Goes up whenever the agent reads what a feed step gave it. A start that failed is taken for that. */
  get inputHits(): number {
    return this.run ? this.run.inputs?.hits ?? 0 : 1;
  }

  #start(): void {
    try {
      this.run = this.source.start(this.options);
      this.#judge = this.options.judgeFor?.(this.run);
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      if (error instanceof StartFailure && error.symptom) this.#noteFailedStart(error.symptom);
    }
  }

  #noteFailedStart(failure: Symptom): void {
    const symptom = symptomOfFailedStart(failure);
    if (symptom) this.#symptoms.push({ ...symptom, request: undefined });
  }

  #ask(run: AgentRun, request: Request): void {
    const reply = run.ask(request, this.options.seconds);
    const { symptom } = reply;
    this.#symptoms.push(...run.takeSymptoms());
    // An agent may shake hands first, and read its input after.
    const isStarting = !this.#hasAnswered && request.kind === "desc" && this.scenario.start.length > 0;
    if (symptom && isStarting && run.isOver) this.#noteFailedStart(symptom);
    else if (symptom) this.#symptoms.push({ ...symptom, request });
    else this.#symptoms.push(...this.#judge?.(request, reply) ?? []);
    this.#hasAnswered ||= !run.isOver;
  }

  /** A client that came to an earlier copy cannot leave this one. */
  #admits({ kind, client }: Request): boolean {
    if (kind === "close") return this.#clients.delete(client);
    this.#clients.add(client);
    return true;
  }

  #perform(run: AgentRun, step: Step): void {
    if (isRequest(step)) return this.#ask(run, step);
    if (step.kind === "feed") return run.feed(step);
    if (step.kind === "wait") return run.wait(step.seconds);
    if (step.kind === "fail-allocation") return run.probe?.failAllocation(step.number);
    run.close();
    this.#start();
  }

  /** It stops at the agent's end, or at the first symptom for which `isEnough` holds. */
  play(steps: readonly Step[], isEnough?: (symptom: Symptom) => boolean): void {
    for (const step of steps) {
      if (this.isOver || (isEnough && this.#symptoms.some(isEnough))) return;
      if (isRequest(step) && !this.#admits(step)) continue;
      this.scenario.steps.push(step);
      this.#perform(this.run!, step);
    }
  }

  /** Those that have come since the last call, in order. */
  takeSymptoms(): Symptom[] {
    return this.#symptoms.splice(0);
  }

  #askIdly(): void {
    const request = idleRequestOf(this.model);
    if (request) this.#ask(this.run!, request);
  }

  /** What has been lost or left open since the last call. */
  takeLeaks(): Leak[] {
    const probe = this.run?.probe;
    if (!probe || this.isOver) return [];
    this.#leakCounter ??= new LeakCounter(probe);
    const leaks = this.#leakCounter.takeLeaks((): void => this.#askIdly());
    return this.isOver ? [] : leaks;
  }

  /** Has the probe inspect every block now. */
  inspectHeap(): void {
    const probe = this.run?.probe;
    if (probe?.heap !== "watched" || this.isOver) return;
    probe.setChecking(Checking.UTMOST);
    this.#askIdly();
    probe.setChecking(this.options.checking!);
  }

  [Symbol.dispose](): void {
    this.run?.[Symbol.dispose]();
  }
}
