// Plays what `fuzz` found on the build from before the change.
import type { FuzzConfig } from "../../fuzz/messages.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import { Copies } from "../../harness/copies.ts";
import type { LaunchSpec } from "../../harness/launch_spec.ts";
import type { Judge } from "../../harness/player.ts";
import { type Proof, Reproducer } from "../../harness/reproducer.ts";
import { type FeedStep, isFeed, type Scenario, type Step } from "../../harness/scenario.ts";
import { identityOf, isFatal, isMisuse, isStall, type Symptom } from "../../harness/symptoms/symptom.ts";
import { replyJudge } from "../../rules/replies.ts";
import type { Build } from "../build.ts";

/** A fault that comes only now and then gets so many chances to show on the base. */
const TRIES = 3;

/** A wild access may crash in one build and go on in another, and a slow reply may be a hang. */
function familyOf(symptom: Symptom): string {
  if (isStall(symptom)) return "stall";
  return isFatal(symptom) || isMisuse(symptom) ? "harm" : symptom.rule;
}

function functionOf({ place }: Symptom): string | undefined {
  return place?.replace(/ \([^()]*\)$/, "");
}

function causesIn(symptoms: Symptom[]): number {
  return new Set(symptoms.map((symptom): string => identityOf(symptom))).size;
}

/**
 * Lines move and functions get other names, so a fault is old if the same steps did as much of its kind before. Where
 * they do more now, those in a function that did as much are the old ones.
 */
export function isAmong(symptom: Symptom, now: Symptom[], before: Symptom[]): boolean {
  const isAkin = (other: Symptom): boolean => familyOf(other) === familyOf(symptom);
  const isNear = (other: Symptom): boolean => isAkin(other) && functionOf(other) === functionOf(symptom);
  return [isAkin, isNear].some((test) => causesIn(before.filter(test)) >= Math.max(1, causesIn(now.filter(test))));
}

/** With the base's own files in the place of those of the tree. */
function scenarioFor(base: Build, head: Build, scenario: Scenario): Scenario {
  const moved = (step: FeedStep): FeedStep[] =>
    base.paths.meaningsOf(head.paths.inText(step.input.name))
      .map((name: string): FeedStep => ({ ...step, input: { ...step.input, name } }));
  const steps = scenario.steps.flatMap((step: Step): Step[] => isFeed(step) ? moved(step) : [step]);
  return { ...scenario, start: scenario.start.flatMap(moved), steps };
}

export class Replay {
  /** `config` is that of the run that found the proofs, on `head`. */
  constructor(
    private readonly head: Build,
    private readonly base: Build,
    private readonly config: FuzzConfig,
    private readonly whileWaiting: () => void,
  ) {}

  #symptomsOf({ target }: Build, proof: Proof): Symptom[] {
    const { spec, model, waits } = this.config;
    using copies = new Copies({ ...spec, target } satisfies LaunchSpec, this.whileWaiting);
    return new Reproducer(copies, model, waits, (run: AgentRun): Judge => replyJudge(run, model)).symptomsIn(proof);
  }

  isOld(proof: Proof): boolean {
    const { symptom } = proof;
    const moved = { ...proof, scenario: scenarioFor(this.base, this.head, proof.scenario) };
    // Only leaks and reports that the agent survives come several at a time.
    const now = isStall(symptom) || isFatal(symptom) ? [symptom] : this.#symptomsOf(this.head, proof);
    for (let tries = 0; tries < TRIES; tries++) {
      this.whileWaiting();
      if (isAmong(symptom, now, this.#symptomsOf(this.base, moved))) return true;
    }
    return false;
  }
}
