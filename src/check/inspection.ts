// One pass of the rules: it asks, and reports whatever goes wrong on the way.
import { ErrorCode } from "../codec/constants.ts";
import { Care } from "../probe/heap_probe.ts";
import { sleep } from "../system/descriptors.ts";
import { type Narrowing, reportIncident, reportObservations, traceIncident } from "./blame.ts";
import type { Circumstance } from "../findings/finding.ts";
import type { Incident } from "./incidents/incident.ts";
import type { Inquiry } from "./inquiry.ts";
import { Knowledge } from "./knowledge.ts";
import type { Prober } from "./prober.ts";
import type { Request } from "./requests.ts";
import type { Rule } from "../findings/rule.ts";
import { commandsFor } from "./script.ts";
import type { Reply } from "./trial.ts";

/** An agent may fill its tables in a thread, which no order of requests is to blame for. */
const WARMING_MS = 250;

/** It sends one kind of request first, and judges what comes of it. */
export type Examination = () => void;

export class Inspection {
  readonly known: Knowledge = new Knowledge();
  /** Those that did no harm, by kind, for fresh agents to go through again. */
  readonly examinations: Map<string, Examination[]> = new Map();
  /** By command: requests that the agent survived, and that may be repeated in the search for leaks. */
  readonly repeatable: Map<string, Request> = new Map();
  #isCold = false;
  #incidents = 0;
  /** The first request of the examination that is under way. */
  #opening: Request | undefined;

  /** `plain` gives agents without the probe, and may be the same as `prober`. */
  constructor(readonly inquiry: Inquiry, readonly prober: Prober, readonly plain: Prober) {}

  /** Whether a fresh agent's first answers are being judged. Nothing is learnt from those. */
  get isCold(): boolean {
    return this.#isCold;
  }

  wants(...rules: Rule[]): boolean {
    return this.inquiry.findings.wants(...rules);
  }

  report(rule: Rule, subject: string, seen: string, commands: string[], circumstance: Circumstance = {}): void {
    const breach = { ...circumstance, rule, subject, seen, commands };
    if (!this.#isCold || !this.#opening) return void this.inquiry.findings.add(breach);
    const first = commandsFor([this.#opening]);
    const rest = commands[0] === first[0] ? commands.slice(first.length) : commands;
    const request = commands.at(-1)!.split(" ", 1)[0];
    this.inquiry.findings.add({ ...breach, request, seen: `in a fresh agent, ${seen}`, commands: [...first, ...rest] });
  }

  reportIncident(incident: Incident, request: Request): void {
    reportIncident(this, incident, [request]);
  }

  examine(kind: string, examination: Examination): void {
    const before = this.#incidents;
    examination();
    if (this.#isCold || this.#incidents > before) return;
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

  /** Has the probe look the whole heap over, which it does as a request arrives. */
  settle(): void {
    const { pulse } = this.known;
    const probe = this.prober.running?.probe;
    if (!pulse || probe?.heap !== "watched" || this.inquiry.avoids(pulse)) return;
    probe.takeCare(Care.UTMOST);
    this.ask(pulse);
    probe.takeCare(Care.USUAL);
  }

  /** Has the next request go to a fresh agent. */
  freshen(): void {
    if (this.prober.running?.history.length === 0) return;
    this.settle();
    this.prober.discard();
  }

  /** Reports what the agent survives, and leaves the rest to the caller. */
  attempt<Answer>(request: Request<Answer>): Reply<Answer> {
    const { inquiry, prober } = this;
    if (inquiry.leavesOut(request)) return { log: [] };
    inquiry.progress(request.subject);
    this.#opening ??= request;
    const trial = prober.trial();
    const reply = prober.attempt(request);
    const observations = trial.takeObservations();
    if (observations.length > 0) reportObservations(this, trial, observations);
    if (reply.code === ErrorCode.NOT_READY) inquiry.countPutOff(request);
    if (!reply.incident || request.isGuess) return reply;
    this.#incidents++;
    inquiry.count(request, reply.incident);
    return reply;
  }

  /** Asks, and reports any incident. `narrow` may report it more exactly instead. */
  ask<Answer>(request: Request<Answer>, narrow?: Narrowing): Reply<Answer> {
    const trial = this.prober.trial();
    const reply = this.attempt(request);
    const { incident } = reply;
    if (!incident) return reply;
    const origin = traceIncident(this, trial, request, incident, narrow);
    return origin === "earlier requests" ? { ...this.attempt(request), incident } : reply;
  }

  /** As `ask`, and the search for leaks repeats it. */
  askRepeatable<Answer>(request: Request<Answer>, narrow?: Narrowing, variant: string = ""): Reply<Answer> {
    const reply = this.ask(request, narrow);
    if (!reply.incident && !this.#isCold) this.repeatable.set(request.command + variant, request);
    return reply;
  }

  /** For a second look at something odd. What a fresh agent did, only another fresh agent can confirm. */
  askAgain<Answer>(request: Request<Answer>): Reply<Answer> {
    if (this.#isCold) {
      this.freshen();
      this.prober.trial();
      sleep(WARMING_MS);
    }
    return this.ask(request);
  }
}
