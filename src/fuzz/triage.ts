// From a suspicion to a proof for the user: each cause once among all workers, confirmed, and shrunk as time allows.
import { seenIn } from "../harness/proof_text.ts";
import type { Proof, Reproducer } from "../harness/reproducer.ts";
import { failsAllocation, type Scenario } from "../harness/scenario.ts";
import { identityOf, type Symptom } from "../harness/symptoms/symptom.ts";
import type { JobQueue } from "../harness/workers/job_queue.ts";
import type { FuzzConfig, ProofEvent, WorkerEvent } from "./messages.ts";
import { abridged, isBeyondShrinking, narrowed } from "./abridge.ts";
import { SERVER_RULES } from "../rules/catalogue/servers.ts";

/** A cause that fresh copies do not show is given up after this many suspicions for one source. */
const MOST_ATTEMPTS = 3;
/** Shrinking gets at most `share` of the time, and none of the last seconds, unless the overtime would not suffice. */
const SHRINKING = { share: 1 / 3, mostMs: 30_000, overtimeMs: 8000 };

/** What a failed allocation leads to may be only a warning, so it must not claim the cause of an error. */
function identityIn(scenario: Scenario, symptom: Symptom, source: string | undefined): string {
  return identityOf(symptom, source) + (failsAllocation(scenario) ? " when an allocation fails" : "");
}

export class Triage {
  readonly #attempts = new Map<string, number>();
  readonly #unshrunk: ProofEvent[] = [];
  readonly #shrunk = { count: 0, milliseconds: 0 };

  constructor(
    private readonly config: FuzzConfig,
    private readonly reproducer: Reproducer,
    private readonly queue: JobQueue<FuzzConfig>,
    private readonly emit: (event: WorkerEvent) => void,
  ) {}

  get #isShrinkingDue(): boolean {
    const { count, milliseconds } = this.#shrunk;
    const left = this.config.endsAt - Date.now();
    const needed = this.#unshrunk.length * milliseconds / Math.max(1, count);
    const hasShare = left > SHRINKING.overtimeMs && milliseconds <= performance.now() * SHRINKING.share;
    return hasShare || needed >= left + SHRINKING.overtimeMs / 2;
  }

  /** A wrong value keeps its metric, which was chosen as the most telling. */
  #narrowed(proof: Proof): Proof {
    const { symptom } = proof;
    const isOfValue = symptom.rule in SERVER_RULES && symptom.pmid !== undefined;
    return (isOfValue && this.reproducer.confirm(narrowed(proof, this.config.model), symptom)) || proof;
  }

  /** Those that it is time for, or all. Crashes come first. */
  shrinkSome(isAll: boolean = false): void {
    const lastMoment = this.config.endsAt + SHRINKING.overtimeMs;
    while (this.#unshrunk.length > 0 && (isAll || this.#isShrinkingDue) && Date.now() < lastMoment) {
      const started = performance.now();
      const crash = this.#unshrunk.findIndex(({ proof }): boolean => proof.symptom.rule === "crash");
      const [event] = this.#unshrunk.splice(Math.max(0, crash), 1);
      const deadline = Math.min(Date.now() + SHRINKING.mostMs, lastMoment);
      const proof = this.reproducer.shrink(this.#narrowed(event.proof), deadline);
      this.emit({ ...event, proof, shrunk: Date.now() <= deadline ? "wholly" : "partly" });
      this.#shrunk.count++;
      this.#shrunk.milliseconds += performance.now() - started;
    }
  }

  /** Whether it is skipped, or a worker has its proof. `source` is the one that is being damaged. */
  isSettled(symptom: Symptom, source: string | undefined): boolean {
    return this.config.skips.includes(symptom.rule) || this.queue.isClaimed(identityOf(symptom, source));
  }

  /** How long to wait for a reply while this source is damaged. */
  secondsFor(source: string | undefined): number {
    const { hangSeconds, quickSeconds } = this.config.waits;
    return this.isSettled({ rule: "hang", seen: "" }, source) ? Math.min(hangSeconds, quickSeconds) : hangSeconds;
  }

  #accept(proof: Proof, source: string | undefined, isOneCase: boolean): void {
    const identity = identityIn(proof.scenario, proof.symptom, source);
    if (this.isSettled(proof.symptom, source) || !this.queue.claim(identity)) return;
    // One early return loses all that the function held.
    for (const cause of isOneCase ? proof.siblings ?? [] : []) {
      this.queue.claim(identityIn(proof.scenario, { ...proof.symptom, cause }, source));
    }
    if (isBeyondShrinking(proof)) {
      return this.emit({ kind: "proof", identity, proof: abridged(proof, this.config.model), shrunk: "wholly" });
    }
    const event: ProofEvent = { kind: "proof", identity, proof, shrunk: "not yet" };
    this.emit(event);
    this.#unshrunk.push(event);
  }

  /** A drip is slow by design, so it needs no confirming. Once a hang is known, the wait is too short to tell. */
  takeSlowDrip(stall: Symptom, source: string | undefined, scenario: Scenario): void {
    if (this.isSettled(stall, source)) return;
    const seen = `it had not answered after ${this.config.waits.hangSeconds} s`;
    this.#accept({ scenario, symptom: { rule: "slow-drip", seen, request: stall.request } }, source, true);
  }

  /** One of `cases` may show it alone. If none does, the `whole` scenario of the copy may. */
  investigate(suspicion: Symptom, source: string | undefined, cases: Scenario[], whole?: Scenario): void {
    const scenarios = [...cases, ...whole ? [whole] : []];
    const identity = identityIn(scenarios[0], suspicion, source);
    const attempts = this.#attempts.get(`${identity} ${source}`) ?? 0;
    if (this.isSettled(suspicion, source) || this.queue.isClaimed(identity) || attempts === MOST_ATTEMPTS) return;
    this.#attempts.set(`${identity} ${source}`, attempts + 1);
    for (const scenario of scenarios) {
      const proof = this.reproducer.confirm(scenario, suspicion);
      if (proof) return this.#accept(proof, source, scenario !== whole);
    }
    if (suspicion.rule !== "crash") return;
    const seen = seenIn({ scenario: scenarios[0], symptom: suspicion });
    this.emit({ kind: "doubt", identity, text: `this did not come again in a copy without the heap probe: ${seen}` });
  }
}
