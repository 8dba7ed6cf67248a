// Confirms a symptom on a fresh agent, and shrinks the scenario that shows it.
import { Checking } from "../probe/heap_probe.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import type { AgentModel } from "./agent_model.ts";
import type { RunSource } from "./copies.ts";
import { type Judge, Player, type PlayOptions } from "./player.ts";
import type { Reply } from "./readiness.ts";
import type { Leak } from "./resources/leak_counter.ts";
import { damageOf, failsAllocation, feedsOf, isFeed, isLegal, repeated, type Scenario, type Step } from "./scenario.ts";
import { shrink, type Test } from "./shrink.ts";
import { identityOf, isFatal, isLeak, isMisuse, isStall, type Symptom } from "./symptoms/symptom.ts";

/** A leak must show in each of two series of so many rounds of its steps. */
export const LEAK_ROUNDS = 4;
/** A pool is full within so many rounds, as far as the time allows: one of files, or one whose pointers are disguised. */
const POOL = { fewest: 96, most: 3072, milliseconds: 600 };

const MOST_POOLED_STEPS = 64;
const FEWER_ROWS = 8;
/** A longer scenario would take too long with the heap inspected after each request. */
const MOST_INSPECTED_STEPS = 256;

/** A scenario, and the symptom that a fresh agent showed in it. */
export interface Proof {
  scenario: Scenario;
  symptom: Symptom;
  /** The causes of the other leaks in the same steps. */
  siblings?: string[];
}

export interface Waits {
  /** After this a request has hung. Left out, as the source's patience allows. */
  hangSeconds?: number;
  /** Enough for any healthy request, and used while a hang is shrunk. */
  quickSeconds: number;
  /** How long a healthy start takes. */
  startSeconds?: number;
}

/** A wait that no healthy request outlasts, given the slowest that has been seen. */
export function quickSecondsAfter(slowestSeconds: number): number {
  return Math.ceil((0.5 + 10 * slowestSeconds) * 10) / 10;
}

export function isSameSymptom(one: Symptom, other: Symptom): boolean {
  return identityOf(one) === identityOf(other);
}

function fillPools(player: Player, { steps }: Scenario, mostRounds: number): void {
  const deadline = performance.now() + POOL.milliseconds;
  for (let round = 0; round < mostRounds && (round < POOL.fewest || performance.now() < deadline); round++) {
    player.play(steps);
  }
}

function sustainedLeaks(player: Player, { steps }: Scenario): Symptom[] {
  const leaksOfSeries = (): Leak[] => {
    player.play(repeated(steps, LEAK_ROUNDS));
    // A pointer that lingers on the stack hides a block.
    return player.takeLeaks().filter(({ count }): boolean => count >= LEAK_ROUNDS / 2);
  };
  player.takeLeaks();
  const first = leaksOfSeries();
  return first.length === 0 ? [] : leaksOfSeries().filter((leak) => first.some((each) => isSameSymptom(each, leak)));
}

export class Reproducer {
  constructor(
    readonly source: RunSource,
    private readonly model: AgentModel,
    readonly waits: Waits,
    private readonly judgeFor?: PlayOptions["judgeFor"],
  ) {}

  get hangSeconds(): number {
    return this.waits.hangSeconds ?? this.source.patience.hangSeconds;
  }

  /** A fresh agent at the start of `scenario`, for the caller to play on and dispose of. */
  playerFor(scenario: Scenario, options: PlayOptions = {}): Player {
    const { start, attributes } = scenario;
    const { seconds = this.hangSeconds } = options;
    const isFed = feedsOf(scenario).length > 0 && "exactly";
    const isDamaged = damageOf({ ...scenario, steps: [] }) !== undefined;
    const startSeconds = isDamaged ? seconds + 3 * (this.waits.startSeconds ?? Infinity) : Infinity;
    const usual: PlayOptions = { start, attributes, isFed, seconds, startSeconds, judgeFor: this.judgeFor };
    return new Player(this.source, this.model, { ...usual, ...options });
  }

  /** Those of a fresh agent, in the order of the scenario's requests. They end where a reply is not usable. */
  repliesIn(scenario: Scenario): Reply<unknown>[] {
    const replies: Reply<unknown>[] = [];
    const collect: Judge = (_, reply): Symptom[] => {
      replies.push(reply);
      return [];
    };
    const sandbox = new Sandbox();
    try {
      using player = this.playerFor(scenario, { sandbox, judgeFor: (): Judge => collect });
      player.play(scenario.steps);
      return replies;
    } finally {
      sandbox.close();
    }
  }

  /** Each symptom comes with the steps that were played. The heap is watched only if `suspicion` needs that. */
  #replay(scenario: Scenario, suspicion: Symptom, seconds: number, poolRounds: number = 0): Proof[] {
    const needsLightProbe = isLeak(suspicion) || (failsAllocation(scenario) && !suspicion.needsProbe);
    const checking = needsLightProbe ? Checking.LIGHT : suspicion.needsProbe ? Checking.UTMOST : undefined;
    using player = this.playerFor(scenario, { checking, seconds });
    player.play(scenario.steps, (symptom: Symptom): boolean => isSameSymptom(symptom, suspicion));
    if (isLeak(suspicion)) {
      fillPools(player, scenario, poolRounds);
      return sustainedLeaks(player, scenario).map((symptom): Proof => ({ scenario, symptom }));
    }
    player.inspectHeap();
    const symptoms = player.takeSymptoms();
    // Whatever follows a misuse of memory may be only its effect.
    const count = symptoms.findIndex(isMisuse) + 1 || symptoms.length;
    return symptoms.slice(0, count).map((symptom): Proof => ({ scenario: player.scenario, symptom }));
  }

  /** All that a fresh agent shows in a proof's scenario, watched as its symptom needs. It may be of another build. */
  symptomsIn({ scenario, symptom }: Proof): Symptom[] {
    // No symptom has this cause, so the scenario is played to its end.
    const suspicion = { ...symptom, cause: "" };
    return this.#replay(scenario, suspicion, this.hangSeconds).map((proof: Proof): Symptom => proof.symptom);
  }

  #confirmLeak(scenario: Scenario, suspicion: Symptom): Proof | undefined {
    const leaks = this.#replay(scenario, suspicion, this.hangSeconds);
    const proof = leaks.find(({ symptom }): boolean => isSameSymptom(symptom, suspicion));
    if (!proof) return undefined;
    const rounds = suspicion.rule === "descriptor-leak" ? POOL.fewest : POOL.most;
    const later = scenario.steps.length <= MOST_POOLED_STEPS
      ? this.#replay(scenario, suspicion, this.hangSeconds, rounds)
      : leaks;
    if (!later.some(({ symptom }): boolean => isSameSymptom(symptom, suspicion))) return undefined;
    return { ...proof, siblings: leaks.flatMap(({ symptom }) => symptom.cause ?? []) };
  }

  #confirmStall(scenario: Scenario, suspicion: Symptom): Proof | undefined {
    // Thousands of rows may only be slow, and what just misses the limit here would meet it on another day.
    const needsMargin = !suspicion.safeSeconds && damageOf(scenario)?.damage.kind === "manyRows";
    const proofs = this.#replay(scenario, suspicion, this.hangSeconds * (needsMargin ? 2 : 1));
    // A slow reply may end in a crash.
    const proof = proofs.find(({ symptom }) =>
      symptom.rule === "crash" || (needsMargin ? symptom.rule === "hang" : isStall(symptom))
    );
    if (!needsMargin || proof?.symptom.rule !== "hang" || !this.#isSlowForEachRow(scenario)) return proof;
    const seen = `${proof.symptom.seen}; with fewer rows it is slow in proportion`;
    return { ...proof, symptom: { ...proof.symptom, seen, severity: "warning" } };
  }

  /** Whether a part of the added rows takes its part of the wait, as when a helper is run for each. */
  #isSlowForEachRow(scenario: Scenario): boolean {
    const thinned = <Each extends Step>(step: Each): Each =>
      isFeed(step) && step.damage.kind === "manyRows"
        ? { ...step, damage: { ...step.damage, size: Math.ceil(step.damage.size / FEWER_ROWS) } }
        : step;
    const fewer = { ...scenario, start: scenario.start.map(thinned), steps: scenario.steps.map(thinned) };
    using player = this.playerFor(fewer);
    const started = performance.now();
    player.play(fewer.steps);
    return !player.isOver && performance.now() - started > this.hangSeconds * 1000 / FEWER_ROWS;
  }

  /**
   * Nothing unless a fresh agent shows the symptom too, and without the heap probe if it needs none. Where a misuse of
   * memory comes first in the same steps, that is the cause, and the proof is of that.
   */
  confirm(scenario: Scenario, suspicion: Symptom): Proof | undefined {
    if (!isLegal(scenario)) return undefined;
    if (isLeak(suspicion)) return this.#confirmLeak(scenario, suspicion);
    if (isStall(suspicion)) return this.#confirmStall(scenario, suspicion);
    const isWatchable = this.source.heap === "watched" &&
      (suspicion.needsProbe || scenario.steps.length <= MOST_INSPECTED_STEPS);
    const probed = isWatchable ? this.#replay(scenario, { ...suspicion, needsProbe: true }, this.hangSeconds) : [];
    const misuse = probed.find(({ symptom }): boolean => isMisuse(symptom));
    if (misuse && !(suspicion.needsProbe && !isMisuse(suspicion))) return misuse;
    const proofs = suspicion.needsProbe && isWatchable ? probed : this.#replay(scenario, suspicion, this.hangSeconds);
    // Without the probe a crash may come at another line.
    const isAkin = (symptom: Symptom): boolean =>
      symptom.rule === suspicion.rule || (!suspicion.needsProbe && isFatal(symptom));
    return proofs.find(({ symptom }) => isSameSymptom(symptom, suspicion)) ??
      proofs.find(({ symptom }) => isAkin(symptom));
  }

  /** The smallest form of `scenario` for which `test` still holds. `deadline` is as Date.now counts. */
  smallest(scenario: Scenario, test: Test, deadline: number): Scenario {
    const inTime: Test = (candidate: Scenario) => {
      const isPossible = this.source.givesCopies || candidate.attributes === scenario.attributes;
      return isPossible && Date.now() < deadline && test(candidate);
    };
    return shrink(scenario, this.model, inTime);
  }

  shrink(proof: Proof, deadline: number): Proof {
    const { symptom: original } = proof;
    const isHurried = isStall(original) && !original.safeSeconds;
    const seconds = isHurried ? Math.min(this.hangSeconds, this.waits.quickSeconds) : this.hangSeconds;
    const damage = damageOf(proof.scenario)?.damage;
    // Fewer rows would only find how many fit into the shorter wait.
    const leastSize = isHurried && damage?.kind === "manyRows" ? damage.size : 0;
    let { symptom } = proof;
    const scenario = this.smallest(proof.scenario, (candidate: Scenario) => {
      if ((damageOf(candidate)?.damage.size ?? Infinity) < leastSize) return false;
      const found = this.#replay(candidate, original, seconds).find((each) => isSameSymptom(each.symptom, original));
      symptom = found?.symptom ?? symptom;
      return found?.scenario.steps.length ?? false;
    }, deadline);
    if (scenario === proof.scenario) return proof;
    if (!isHurried && symptom.request && scenario.steps.includes(symptom.request)) return { scenario, symptom };
    // What outlasts a short wait may not outlast pmcd's.
    return (isHurried ? this.#confirmStall(scenario, original) : this.confirm(scenario, original)) ?? proof;
  }
}
