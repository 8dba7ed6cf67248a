// One pass of the rules: it asks, and reports whatever goes wrong on the way.
import { ErrorCode } from "../codec/constants.ts";
import type { Lookups } from "../connection/inventory.ts";
import type { RunSource } from "../harness/copies.ts";
import type { Reply } from "../harness/readiness.ts";
import { quickSecondsAfter, Reproducer, type Waits } from "../harness/reproducer.ts";
import { lookupsThrough, type Request } from "../harness/requests.ts";
import type { Restarter } from "../harness/restarter.ts";
import { isRequest, type Scenario, type Step } from "../harness/scenario.ts";
import { Checking } from "../probe/heap_probe.ts";
import type { RuleName } from "../rules/table.ts";
import { sleep } from "../system/descriptors.ts";
import { Blame } from "./blame.ts";
import { CheckedAgent } from "./checked_agent.ts";
import { type Details, Reporting } from "./reporting.ts";
import { gistOfLog, hasSucceededAndLogged, reportRefusedNames } from "./side_effects.ts";
import type { CheckState } from "./state.ts";

/** An agent may fill its tables in a thread, which no order of requests is to blame for. */
export const WARMING_MS = 250;

/** It sends one kind of request first, and judges what comes of it. */
export type Examination = () => void;

export class Inspection {
  readonly known: CheckedAgent;
  readonly reporting: Reporting;
  readonly blame: Blame;
  /** Those that did no harm, by kind, for fresh agents to go through again. */
  readonly examinations: Map<string, Examination[]> = new Map();
  /** By command: requests that the agent survived, and that may be repeated in the search for leaks. */
  readonly repeatable: Map<string, Request> = new Map();
  /** Requests that succeeded and logged something, one for each kind of line. */
  readonly logging: Map<string, Request> = new Map();
  readonly #waits: Waits = { quickSeconds: quickSecondsAfter(0) };
  #isCold = false;
  #failures = 0;
  /** The first request of the examination that is under way. */
  #opening: Request | undefined;

  /** Symptoms are confirmed on `copies`. Without any, they are on `agents` themselves, as far as that can be done. */
  constructor(readonly state: CheckState, readonly agents: Restarter, copies: RunSource | undefined) {
    const source = copies ?? { patience: agents.source.patience, givesCopies: false, start: () => agents.run() };
    this.known = new CheckedAgent(state.spec.target.kind === "dso");
    this.reporting = new Reporting(state, this.known, new Reproducer(source, this.known, this.#waits));
    this.blame = new Blame(state, this.reporting);
  }

  /** Whether a fresh agent's first answers are being judged. Nothing is learnt from those. */
  get isCold(): boolean {
    return this.#isCold;
  }

  wants(...rules: RuleName[]): boolean {
    return this.state.findings.wants(...rules);
  }

  scenarioOf(steps: Step[]): Scenario {
    return { start: [], attributes: this.agents.running?.scenario.attributes ?? this.state.spec.attributes, steps };
  }

  /** For a rule that the replies to `steps` break. Without a subject, it is that of the last request that is needed. */
  report(rule: RuleName, subject: string | undefined, seen: string, steps: Step[], details: Details = {}): void {
    const first = this.#isCold ? this.#opening : undefined;
    if (!first) return this.reporting.reportReplies(rule, subject, seen, this.scenarioOf(steps), details);
    const all = details.shows ? steps : [...details.context ?? [], ...steps];
    const startsAlike = isRequest(all[0]) && all[0].command === first.command;
    const scenario = this.scenarioOf(startsAlike ? all : [first, ...all]);
    this.reporting.reportReplies(rule, subject, `in a fresh agent, ${seen}`, scenario, { ...details, context: [] });
  }

  examine(kind: string, examination: Examination): void {
    const before = this.#failures;
    examination();
    if (this.#isCold || this.#failures > before) return;
    if (!this.examinations.has(kind)) this.examinations.set(kind, []);
    this.examinations.get(kind)!.push(examination);
  }

  /** Runs them in a fresh agent. */
  examineCold(examinations: Examination[]): void {
    this.freshen();
    this.#isCold = true;
    try {
      for (const examination of examinations) {
        this.#opening = undefined;
        examination();
      }
    } finally {
      this.#isCold = false;
    }
  }

  /** Has the probe inspect every block now. */
  inspectHeap(): void {
    const { idleRequest } = this.known;
    const probe = this.agents.running?.probe;
    if (!idleRequest || probe?.heap !== "watched" || this.state.avoids(idleRequest)) return;
    probe.setChecking(Checking.UTMOST);
    this.ask(idleRequest);
    probe.setChecking(Checking.USUAL);
  }

  /** Has the next request go to a fresh agent. */
  freshen(): void {
    if (this.agents.running?.scenario.steps.length === 0) return;
    this.inspectHeap();
    this.agents.discard();
  }

  /** Reports what the agent survives, and leaves a failure of the request to the caller. */
  attempt<Answer>(request: Request<Answer>): Reply<Answer> {
    const { state, agents } = this;
    if (state.leavesOut(request)) return { log: [] };
    state.progress(request.subject);
    this.#opening ??= request;
    const run = agents.run();
    const reply = agents.ask(request);
    this.blame.reportSymptoms(run, run.takeSymptoms());
    reportRefusedNames(this.reporting, run);
    const gist = hasSucceededAndLogged(request, reply) && request.kind !== "close" && gistOfLog(reply.log);
    if (gist !== false && !this.logging.has(gist)) this.logging.set(gist, request);
    if (reply.code === ErrorCode.NOT_READY) state.countPutOff(request);
    if (!reply.symptom) {
      this.#waits.quickSeconds = Math.max(
        this.#waits.quickSeconds,
        quickSecondsAfter(run.agent.lastMilliseconds / 1000),
      );
    } else if (!request.isGuess) {
      this.#failures++;
      state.count(request, reply.symptom);
    }
    return reply;
  }

  /** Asks, and reports any failure. */
  ask<Answer>(request: Request<Answer>): Reply<Answer> {
    const run = this.agents.run();
    const reply = this.attempt(request);
    const { symptom } = reply;
    if (!symptom || request.isGuess) return reply;
    const origin = this.blame.traceFailure(run, request, symptom);
    return origin === "earlier requests" ? { ...this.attempt(request), symptom } : reply;
  }

  /** As `ask`, and the search for leaks repeats it. `variant` tells apart requests that one command sends. */
  askRepeatable<Answer>(request: Request<Answer>, variant: string = ""): Reply<Answer> {
    const reply = this.ask(request);
    if (!reply.symptom && !this.#isCold) this.repeatable.set(request.command + variant, request);
    return reply;
  }

  /** For a second look at something odd. What a fresh agent did, only another fresh agent can confirm. */
  askAgain<Answer>(request: Request<Answer>): Reply<Answer> {
    if (this.#isCold) {
      this.freshen();
      this.agents.run();
      sleep(WARMING_MS);
    }
    return this.ask(request);
  }

  get lookups(): Lookups {
    return lookupsThrough((request) => this.ask(request).answer);
  }
}
