// One copy of the agent, which is fed and asked move by move, and remembers them as a script.
import { CopyFailure, type Original, startCopy } from "../check/copies.ts";
import type { Incident } from "../check/incidents/incident.ts";
import { descRequest, type Request } from "../check/requests.ts";
import { LIFE_RULES } from "../check/rules/life.ts";
import { VALUE_RULES } from "../check/rules/values.ts";
import type { Reply, Trial } from "../check/trial.ts";
import { ErrorCode } from "../codec/constants.ts";
import { Care, type HeapState } from "../probe/heap_probe.ts";
import { answerFor } from "../inputs/feed.ts";
import type { InputBoard } from "../probe/inputs/board.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import { descriptorsOf } from "../system/procfs.ts";
import { Accounts, type Leak } from "./accounts.ts";
import type { Anatomy, Briefing } from "./briefing.ts";
import { type Damage, supplyOf } from "./damage/damage.ts";
import { type Fault, faultAtStart, faultOf } from "./faults.ts";
import { Membership } from "./membership.ts";
import { faultsInReply } from "./replies.ts";
import { isFeed, isRequest, type Move, type Script } from "./script.ts";
import { Watchdog } from "./watchdog.ts";

/** What all of a worker's copies share. They run one at a time on each board. */
export interface Bench {
  briefing: Briefing;
  board: InputBoard;
}

export interface Conditions extends Omit<Script, "moves"> {
  /** How closely the heap is watched. Left out, it is not. */
  care?: number;
  /** How long a request, or the start, may take. */
  seconds: number;
  /** Whether damage must arrive just as the command `feed` would bring it, which is slower. */
  isExact?: boolean;
}

/** A request that reads nothing. The probe does its sums as one arrives. */
export function pulseOf({ metrics }: Anatomy): Request {
  return descRequest(metrics.values().next().value!);
}

export class Life {
  readonly script: Script;
  readonly #watchdog = new Watchdog();
  readonly #clients = new Set<number | undefined>();
  readonly #membership: Membership;
  #trial: Trial | undefined;
  #accounts: Accounts | undefined;
  #faults: Fault[] = [];
  #hasAnswered = false;

  constructor(private readonly bench: Bench, private readonly conditions: Conditions) {
    const { victim, start, isAnonymous, care, seconds } = conditions;
    const { specimen: { target, attributes }, anatomy: { domain }, startSeconds } = bench.briefing;
    const { whileWaiting } = this.#watchdog;
    const original: Original = {
      target,
      domain,
      attributes,
      instruments: () => [bench.board.instrument],
      whileWaiting,
    };
    this.script = { victim, start, isAnonymous, moves: [] };
    this.#membership = new Membership(bench.briefing.anatomy);
    this.#feed(start);
    // A healthy start is not hurried.
    this.#watchdog.allow(start ? seconds + 3 * startSeconds : Infinity);
    try {
      this.#trial = startCopy(original, care !== undefined);
    } catch (error) {
      if (!(error instanceof CopyFailure)) throw error;
      if (error.incident) this.#noteFailedStart(error.incident);
    }
    this.#watchdog.allow(Infinity);
    if (care !== undefined) this.#trial?.probe?.takeCare(care);
  }

  get isOver(): boolean {
    return this.#trial?.isSpoilt ?? true;
  }

  /** Nothing without the heap probe. */
  get heap(): HeapState | undefined {
    return this.#trial?.probe?.heap;
  }

  get descriptorCount(): number {
    return descriptorsOf(this.#trial?.pid).length;
  }

  requestTagged(tag: number): Request | undefined {
    return this.#trial?.requestTagged(tag);
  }

  #feed(damage: Damage | undefined): void {
    const { board, briefing: { specimen: { feeds } } } = this.bench;
    const answers = damage ? [answerFor(this.script.victim!, supplyOf(damage))] : [];
    if (this.conditions.isExact) board.feed([...feeds, ...answers]);
    else board.damage(answers);
    this.#trial?.probe?.renewFences();
    this.#membership.forgetValues();
  }

  #note(fault: Fault, request?: Request): void {
    this.#faults.push({ ...fault, request, safeSeconds: this.#watchdog.safeSeconds });
  }

  #noteFailedStart(incident: Incident): void {
    const fault = faultAtStart(incident, this.script.victim?.name);
    if (fault) this.#note(fault);
  }

  /** pmcd sends nothing to a daemon that is not ready. One that stays so has refused its input. */
  #askWhenReady(trial: Trial, request: Request): Reply<unknown> {
    const { seconds } = this.conditions;
    const reply = trial.ask(request, seconds);
    if (reply.code !== ErrorCode.NOT_READY || !trial.agent.transport.awaitReady) return reply;
    const outcome = trial.awaitReady(Math.max(seconds, PMCD_REPLY_SECONDS), true);
    if (outcome === "silent") trial.isSpoilt = true;
    if (trial.isSpoilt) return { incident: typeof outcome === "string" ? undefined : outcome, log: [] };
    trial.forgetIntroductions();
    return trial.ask(request, seconds);
  }

  /** Other input may give the PMID of a dynamic metric another meaning. */
  #hasOtherDescriptors(): boolean {
    const { metrics } = this.bench.briefing.anatomy;
    const { pmids = [] } = this.script.moves.filter(isRequest).findLast(({ kind }): boolean => kind === "fetch") ?? {};
    return pmids.flatMap((pmid: number) => metrics.get(pmid) ?? []).filter(({ isDynamic }) => isDynamic).some(
      (metric) => {
        const { answer } = this.isOver ? {} : this.#trial!.ask(descRequest(metric), this.conditions.seconds);
        return answer !== undefined && (answer.type !== metric.desc.type || answer.indom !== metric.desc.indom);
      },
    );
  }

  #judge(request: Request, reply: Reply<unknown>): void {
    const faults = [
      ...faultsInReply(request, reply, this.bench.briefing.anatomy, this.script.victim?.name),
      ...this.#membership.faultsIn(request, reply.answer),
    ];
    const restsOnDescriptor = ({ rule }: Fault): boolean => rule.name in VALUE_RULES;
    const isVoid = this.conditions.isExact && faults.some(restsOnDescriptor) && this.#hasOtherDescriptors();
    this.#faults.push(...isVoid ? faults.filter((fault: Fault): boolean => !restsOnDescriptor(fault)) : faults);
  }

  #ask(request: Request): void {
    const trial = this.#trial!;
    const source = this.script.victim?.name;
    const reply = this.#askWhenReady(
      trial,
      this.script.isAnonymous && !request.attributes ? { ...request, attributes: [] } : request,
    );
    const { incident } = reply;
    for (const each of trial.takeObservations()) {
      // The client gets an error, as it should.
      if (each.rule !== LIFE_RULES.traceback || !each.request?.isForUnknown) this.#faults.push(faultOf(each, source));
    }
    // An agent may shake hands first, and read its input after.
    const isStarting = !this.#hasAnswered && request.kind === "desc" && this.script.start !== undefined;
    if (incident && isStarting && trial.isSpoilt) this.#noteFailedStart(incident);
    else if (incident) this.#note(faultOf(incident, source), request);
    else this.#judge(request, reply);
    this.#hasAnswered ||= !trial.isSpoilt;
  }

  /** Those that have come since the last call. What is only a warning to `check` is left to it. */
  takeFaults(): Fault[] {
    return this.#faults.splice(0).filter(({ rule, severity = rule.severity }): boolean => severity === "error");
  }

  /** A client that came to an earlier copy cannot leave this one. */
  #admit({ kind, client }: Request): boolean {
    if (kind === "close") return this.#clients.delete(client);
    this.#clients.add(client);
    return true;
  }

  /** It stops at the copy's end. */
  play(moves: readonly Move[]): void {
    for (const move of moves) {
      if (this.isOver) return;
      if (isRequest(move) && !this.#admit(move)) continue;
      this.script.moves.push(move);
      if (isFeed(move)) this.#feed(move);
      else this.#ask(move);
    }
  }

  /** Has the probe look at every block, and count what has been lost since the last call. */
  takeLeaks(): Leak[] {
    const probe = this.#trial?.probe;
    if (!probe || this.isOver) return [];
    this.#accounts ??= new Accounts(probe, this.script.victim?.name);
    const leaks = this.#accounts.takeLeaks((): void => this.#ask(pulseOf(this.bench.briefing.anatomy)));
    return this.isOver ? [] : leaks;
  }

  /** Has the probe look at every block. */
  settle(): void {
    const probe = this.#trial?.probe;
    if (probe?.heap !== "watched" || this.isOver) return;
    probe.takeCare(Care.UTMOST);
    this.#ask(pulseOf(this.bench.briefing.anatomy));
    probe.takeCare(this.conditions.care!);
  }

  [Symbol.dispose](): void {
    this.#trial?.abandon();
  }
}
