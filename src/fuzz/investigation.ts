// From a suspicion to a report: only what a fresh copy does again is one.
import { isStall } from "../check/incidents/failures.ts";
import { LEAK_RULES } from "../check/rules/leaks.ts";
import { LIFE_RULES } from "../check/rules/life.ts";
import { InputBoard } from "../probe/inputs/board.ts";
import type { Briefing } from "./briefing.ts";
import { type Fault, vagueCause } from "./faults.ts";
import type { Ledger } from "./ledger.ts";
import type { Bench } from "./life.ts";
import type { News } from "./news.ts";
import { hangSecondsOf, type Proof, proofIn, replay } from "./replay.ts";
import { reportOf, seenIn } from "./report.ts";
import { damageOf, isLegal, type Script } from "./script.ts";
import { shrink } from "./shrink.ts";
import type { Victim } from "./victims.ts";

/** A cause that fresh copies do not show is given up after this many suspicions for one source. */
const MOST_ATTEMPTS = 3;
/** Shrinking gets at most `share` of the time, until the rest is needed for what waits. */
const SHRINKING = { share: 1 / 3, mostMs: 30_000, overtimeMs: 8000 };
/** A pool of open files is full by then. */
const DESCRIPTOR_ROUNDS = 64;
/** The wait for a hang that is known already. */
const QUICK = { seconds: 0.5, timesHealthy: 10 };

function quickSecondsOf(briefing: Briefing): number {
  return Math.min(
    hangSecondsOf(briefing),
    Math.ceil((QUICK.seconds + QUICK.timesHealthy * briefing.slowestSeconds) * 10) / 10,
  );
}

export class Investigator {
  readonly #bench: Bench;
  readonly #attempts = new Map<string, number>();
  readonly #unshrunk: Proof[] = [];
  readonly #shrunk = { count: 0, milliseconds: 0 };

  constructor(
    private readonly briefing: Briefing,
    private readonly ledger: Ledger<Briefing>,
    private readonly tell: (news: News) => void,
  ) {
    this.#bench = { briefing, board: new InputBoard() };
  }

  #smallest(proof: Proof, deadline: number): Proof {
    const { briefing } = this;
    const { fault: original } = proof;
    const isHurried = isStall(original) && !original.safeSeconds;
    const seconds = isHurried ? quickSecondsOf(briefing) : undefined;
    const harm = damageOf(proof.script);
    // Fewer rows would only find how many fit into the shorter wait.
    const leastSize = isHurried && harm?.kind === "manyRows" ? harm.size : 0;
    let least = proof;
    const script = shrink(proof.script, briefing, (script: Script): boolean => {
      if (Date.now() > deadline || (damageOf(script)?.size ?? Infinity) < leastSize) return false;
      const fault = replay(this.#bench, script, original, { seconds }).find(({ cause }) => cause === original.cause);
      if (fault) least = { script, fault };
      return fault !== undefined;
    });
    // What outlasts a short wait may not outlast pmcd's.
    if (least.script === script && !isHurried) return least;
    return script === proof.script ? proof : proofIn(this.#bench, script, original) ?? proof;
  }

  get #isShrinkingDue(): boolean {
    const { count, milliseconds } = this.#shrunk;
    const needed = this.#unshrunk.length * milliseconds / count;
    return milliseconds <= performance.now() * SHRINKING.share || Date.now() + needed >= this.briefing.endsAt;
  }

  /** Those that it is time for, or all. Crashes come first. */
  shrinkSome(isAll: boolean = false): void {
    while (this.#unshrunk.length > 0 && (isAll || this.#isShrinkingDue)) {
      if (Date.now() > this.briefing.endsAt + SHRINKING.overtimeMs) return;
      const started = performance.now();
      const crash = this.#unshrunk.findIndex(({ fault }): boolean => fault.rule === LIFE_RULES.crash);
      const [proof] = this.#unshrunk.splice(Math.max(0, crash), 1);
      const deadline = Math.min(Date.now() + SHRINKING.mostMs, this.briefing.endsAt + SHRINKING.overtimeMs);
      const report = reportOf(this.#smallest(proof, deadline), this.briefing);
      this.tell({ kind: "fault", report: { ...report, isLeast: Date.now() <= deadline }, isShrunk: true });
      this.#shrunk.count++;
      this.#shrunk.milliseconds += performance.now() - started;
    }
  }

  #isLasting({ script, fault }: Proof): boolean {
    if (fault.rule !== LEAK_RULES["descriptor-leak"] || script.moves.length > DESCRIPTOR_ROUNDS) return true;
    return replay(this.#bench, script, fault, { rounds: DESCRIPTOR_ROUNDS }).some(({ cause }) => cause === fault.cause);
  }

  isSettled({ rule, cause }: Fault): boolean {
    return this.briefing.skips.includes(rule.name) || this.ledger.isClaimed(cause);
  }

  /** How long to wait for a reply while this source is damaged. */
  secondsFor(victim: Victim | undefined): number {
    const rule = LIFE_RULES.hang;
    const isKnown = this.isSettled({ rule, seen: "", ...vagueCause(rule, victim?.name) });
    return isKnown ? quickSecondsOf(this.briefing) : hangSecondsOf(this.briefing);
  }

  #accept(proof: Proof, isOneCase: boolean): void {
    if (this.isSettled(proof.fault) || !this.ledger.claim(proof.fault.cause)) return;
    // One early return loses all that the function held.
    for (const { cause } of isOneCase ? proof.siblings ?? [] : []) this.ledger.claim(cause);
    this.tell({ kind: "fault", report: reportOf(proof, this.briefing), isShrunk: false });
    this.#unshrunk.push(proof);
  }

  /** One of `cases` may show it alone. If none does, the `whole` life of the copy may. */
  investigate(suspicion: Fault, cases: Script[], whole?: Script): void {
    const scripts = [...cases, ...whole ? [whole] : []];
    const key = `${suspicion.cause} ${scripts[0].victim?.name}`;
    const attempts = this.#attempts.get(key) ?? 0;
    if (this.isSettled(suspicion) || attempts === MOST_ATTEMPTS) return;
    this.#attempts.set(key, attempts + 1);
    const proof = scripts.values().filter(isLegal).map((each) => proofIn(this.#bench, each, suspicion)).find(Boolean);
    if (proof && this.#isLasting(proof)) this.#accept(proof, proof.script !== whole);
    else if (suspicion.rule === LIFE_RULES.crash) {
      const text = `this did not come again in a copy without the heap probe: ${seenIn(scripts[0], suspicion)}`;
      this.tell({ kind: "doubt", cause: suspicion.cause, text });
    }
  }
}
