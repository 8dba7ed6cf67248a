// From a suspicion to a report: only what a fresh copy does again is one.
import { isStall } from "../check/incidents/failures.ts";
import { LIFE_RULES } from "../check/rules/life.ts";
import { Care } from "../probe/heap_probe.ts";
import { InputBoard } from "../probe/inputs/board.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import type { Leak } from "./accounts.ts";
import type { Briefing, News } from "./briefing.ts";
import type { Fault } from "./faults.ts";
import type { Ledger } from "./ledger.ts";
import { type Bench, Life } from "./life.ts";
import { isLeak, LEAK_ROUNDS, repeated, reportOf } from "./report.ts";
import { isLegal, type Script } from "./script.ts";
import { shrink } from "./shrink.ts";

/** A cause that fresh copies do not show is given up after this many suspicions for one source. */
const MOST_ATTEMPTS = 3;
const SHRINKING = { mostMs: 20_000, overtimeMs: 4000 };
/** A pool or a cache of open files is full by then. */
const DESCRIPTOR_ROUNDS = 64;

interface Proof {
  script: Script;
  fault: Fault;
}

/** How long a reply may take before it counts as a hang. */
export function hangSecondsOf({ specimen: { timeoutSeconds } }: Briefing): number {
  return Number.isFinite(timeoutSeconds) ? timeoutSeconds : PMCD_REPLY_SECONDS;
}

export class Investigator {
  readonly #bench: Bench;
  readonly #attempts = new Map<string, number>();

  constructor(
    briefing: Briefing,
    private readonly ledger: Ledger<Briefing>,
    private readonly tell: (news: News) => void,
  ) {
    this.#bench = { briefing, board: new InputBoard() };
  }

  /** Those that go on in each of two runs of rounds. */
  #leaksIn(life: Life, { moves }: Script, rounds: number): Leak[] {
    const leaksOfRun = (): Leak[] => {
      life.play(repeated(moves, rounds));
      // A pointer that lingers on the stack hides a block.
      return life.takeLeaks().filter(({ count }): boolean => count >= rounds / 2);
    };
    life.takeLeaks();
    const first = leaksOfRun();
    return first.length === 0 ? [] : leaksOfRun().filter(({ cause }) => first.some((leak) => leak.cause === cause));
  }

  #replay(script: Script, suspicion: Fault, seconds: number, rounds: number = LEAK_ROUNDS): Fault[] {
    const { victim, start, moves } = script;
    const care = isLeak(suspicion) ? Care.LIGHT : suspicion.needsProbe ? Care.UTMOST : undefined;
    using life = new Life(this.#bench, { victim, start, care, seconds, isExact: true });
    life.play(moves);
    if (isLeak(suspicion)) return this.#leaksIn(life, script, rounds);
    life.settle();
    return life.takeFaults();
  }

  #proofIn(script: Script, suspicion: Fault): Proof | undefined {
    const seconds = hangSecondsOf(this.#bench.briefing);
    const faults = this.#replay(script, suspicion, seconds);
    const isSame = ({ cause }: Fault): boolean => cause === suspicion.cause;
    // Without the probe a crash may come at another line, and a slow reply may end in one.
    const fault = faults.find(isSame) ??
      faults.find(({ rule }) => rule === suspicion.rule || (rule === LIFE_RULES.crash && !suspicion.needsProbe));
    return fault && { script, fault };
  }

  #shrunk(proof: Proof, quickSeconds: number): Proof {
    const { briefing } = this.#bench;
    const deadline = Math.min(Date.now() + SHRINKING.mostMs, briefing.endsAt + SHRINKING.overtimeMs);
    const seconds = isStall(proof.fault) && !proof.fault.safeSeconds ? quickSeconds : hangSecondsOf(briefing);
    let least = proof;
    const script = shrink(proof.script, briefing.anatomy, (script: Script): boolean => {
      if (Date.now() > deadline) return false;
      const fault = this.#replay(script, proof.fault, seconds).find(({ cause }) => cause === proof.fault.cause);
      if (fault) least = { script, fault };
      return fault !== undefined;
    });
    // What outlasts a short wait may not outlast pmcd's.
    if (least.script === script && seconds === hangSecondsOf(briefing)) return least;
    return script === proof.script ? proof : this.#proofIn(script, proof.fault) ?? proof;
  }

  #isLasting({ script, fault }: Proof): boolean {
    if (fault.rule.name !== "descriptor-leak" || script.moves.length > DESCRIPTOR_ROUNDS) return true;
    const leaks = this.#replay(script, fault, hangSecondsOf(this.#bench.briefing), DESCRIPTOR_ROUNDS);
    return leaks.some(({ cause }): boolean => cause === fault.cause);
  }

  #report({ script, fault }: Proof, isShrunk: boolean): void {
    const { briefing } = this.#bench;
    this.tell({
      kind: "fault",
      report: reportOf(script, fault, briefing.attributes, hangSecondsOf(briefing)),
      isShrunk,
    });
  }

  isSettled({ rule, cause }: Fault): boolean {
    return this.#bench.briefing.skips.includes(rule.name) || this.ledger.isClaimed(cause);
  }

  /** Each of `scripts` may show it; the shortest come first. A sound request takes less than `quickSeconds`. */
  investigate(suspicion: Fault, scripts: Script[], quickSeconds: number): void {
    const key = `${suspicion.cause} ${scripts[0].victim?.name}`;
    const attempts = this.#attempts.get(key) ?? 0;
    if (this.isSettled(suspicion) || attempts === MOST_ATTEMPTS) return;
    this.#attempts.set(key, attempts + 1);
    const proof = scripts.values().filter(isLegal).map((script) => this.#proofIn(script, suspicion)).find(Boolean);
    if (proof && this.#isLasting(proof)) {
      if (this.isSettled(proof.fault) || !this.ledger.claim(proof.fault.cause)) return;
      this.#report(proof, false);
      this.#report(this.#shrunk(proof, quickSeconds), true);
    } else if (suspicion.rule === LIFE_RULES.crash && this.ledger.claim(`doubt ${suspicion.cause}`)) {
      const { message } = reportOf(scripts.at(-1)!, suspicion, [], 0);
      const text = `a fresh copy without the heap probe did not do this again: ${message.replace(/^.*?; /, "")}`;
      this.tell({ kind: "doubt", cause: suspicion.cause, text });
    }
  }
}
