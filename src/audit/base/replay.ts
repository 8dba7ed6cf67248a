// Plays what `fuzz` found on the build from before the change.
import type { Finding } from "../../findings/finding.ts";
import { Selection } from "../../findings/selection.ts";
import { FuzzFindings } from "../../fuzz/findings.ts";
import type { FuzzConfig } from "../../fuzz/messages.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import { Copies } from "../../harness/copies.ts";
import type { LaunchSpec } from "../../harness/launch_spec.ts";
import type { Judge } from "../../harness/player.ts";
import { isSameSymptom, type Proof, Reproducer } from "../../harness/reproducer.ts";
import { type FeedStep, isFeed, type Scenario, type Step } from "../../harness/scenario.ts";
import { identityOf, isFatal, isLeak, isStall, type Symptom } from "../../harness/symptoms/symptom.ts";
import { replyJudge } from "../../rules/replies.ts";
import type { Build } from "../build.ts";
import { isAmong } from "./novelty.ts";

/** A fault that comes only now and then gets so many chances to show on the base. */
const TRIES = 3;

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

  /**
   * Nothing if the base does the same. One proof stands for all that its steps leak, so an old one may give way to a
   * new one of the same steps.
   */
  #newIn(proof: Proof): Proof | undefined {
    const { symptom } = proof;
    const moved = { ...proof, scenario: scenarioFor(this.base, this.head, proof.scenario) };
    const now = isStall(symptom) || isFatal(symptom) ? [symptom] : this.#symptomsOf(this.head, proof);
    let suspects = [symptom, ...now.filter((other): boolean => isLeak(other) && !isSameSymptom(other, symptom))];
    for (let tries = 0; tries < TRIES && suspects.length > 0; tries++) {
      this.whileWaiting();
      const before = this.#symptomsOf(this.base, moved);
      suspects = suspects.filter((suspect: Symptom): boolean => !isAmong(suspect, now, before));
    }
    return suspects.length > 0 ? { ...proof, symptom: suspects[0] } : undefined;
  }

  /** The finding itself, another of the same steps, or nothing. */
  newFindingOf(finding: Finding, proof: Proof): Finding | undefined {
    const fresh = this.#newIn(proof);
    if (!fresh || fresh.symptom === proof.symptom) return fresh && finding;
    const { spec, skips, waits } = this.config;
    const findings = new FuzzFindings(spec, new Selection(skips), [], waits.hangSeconds);
    const other = findings.add({ kind: "proof", identity: identityOf(fresh.symptom), proof: fresh, shrunk: "wholly" });
    return other && { ...other, cause: finding.cause };
  }
}
