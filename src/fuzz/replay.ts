// Plays a script on a fresh copy, as its commands would, to see whether a fault comes again.
import { isStall } from "../check/incidents/failures.ts";
import { LIFE_RULES } from "../check/rules/life.ts";
import { Care } from "../probe/heap_probe.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import type { Leak } from "./accounts.ts";
import type { Briefing } from "./briefing.ts";
import { type Fault, isLeak } from "./faults.ts";
import { type Bench, Life } from "./life.ts";
import { damageOf, repeated, type Script } from "./script.ts";

/** A leak shows when its moves are played so many times. */
export const LEAK_ROUNDS = 4;

export interface Proof {
  script: Script;
  fault: Fault;
  /** The other blocks that the same moves lose. */
  siblings?: Fault[];
}

/** How long a reply may take before it counts as a hang. */
export function hangSecondsOf({ specimen: { timeoutSeconds } }: Pick<Briefing, "specimen">): number {
  return Number.isFinite(timeoutSeconds) ? timeoutSeconds : PMCD_REPLY_SECONDS;
}

/** Those that go on in each of two runs of rounds. */
function lastingLeaks(life: Life, { moves }: Script, rounds: number): Leak[] {
  const leaksOfRun = (): Leak[] => {
    life.play(repeated(moves, rounds));
    // A pointer that lingers on the stack hides a block.
    return life.takeLeaks().filter(({ count }): boolean => count >= rounds / 2);
  };
  life.takeLeaks();
  const first = leaksOfRun();
  return first.length === 0 ? [] : leaksOfRun().filter(({ cause }) => first.some((leak) => leak.cause === cause));
}

/** The heap is watched only if the suspected fault needs that. */
export function replay(
  bench: Bench,
  script: Script,
  suspicion: Fault,
  { seconds = hangSecondsOf(bench.briefing), rounds = LEAK_ROUNDS } = {},
): Fault[] {
  const { moves, ...conditions } = script;
  const care = isLeak(suspicion) ? Care.LIGHT : suspicion.needsProbe ? Care.UTMOST : undefined;
  using life = new Life(bench, { ...conditions, care, seconds, isExact: true });
  life.play(moves);
  if (isLeak(suspicion)) return lastingLeaks(life, script, rounds);
  life.settle();
  return life.takeFaults();
}

export function proofIn(bench: Bench, script: Script, suspicion: Fault): Proof | undefined {
  // Thousands of rows may only be slow, and what just misses the limit here would meet it on another day.
  const needsMargin = isStall(suspicion) && !suspicion.safeSeconds && damageOf(script)?.kind === "manyRows";
  const seconds = hangSecondsOf(bench.briefing) * (needsMargin ? 2 : 1);
  const faults = replay(bench, script, suspicion, { seconds }).filter(({ rule }) => rule !== LIFE_RULES["slow-reply"]);
  // Without the probe a crash may come at another line, and a slow reply may end in one.
  const isAkin = ({ rule }: Fault): boolean =>
    rule === suspicion.rule || (rule === LIFE_RULES.crash && !suspicion.needsProbe);
  const fault = faults.find(({ cause }): boolean => cause === suspicion.cause) ??
    (isLeak(suspicion) ? undefined : faults.find(isAkin));
  return fault && { script, fault, siblings: isLeak(fault) ? faults.filter((each) => each !== fault) : [] };
}
