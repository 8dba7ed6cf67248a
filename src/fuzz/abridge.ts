// The proofs that cannot be shrunk, and what is shown of them.
import { type AgentModel, metricOf } from "../harness/agent_model.ts";
import type { Proof } from "../harness/reproducer.ts";
import { fetchRequest } from "../harness/requests.ts";
import { isFeed, isRequest, type Scenario, type Step } from "../harness/scenario.ts";

const SHOWN_FETCHES = 2;

/** With each fetch for the metric that the symptom is about. */
export function narrowed({ scenario, symptom }: Proof, model: AgentModel): Scenario {
  const fetch = (): Step => fetchRequest([metricOf(model, symptom.pmid!)]);
  return { ...scenario, steps: scenario.steps.map((step: Step): Step => step.kind === "fetch" ? fetch() : step) };
}

/** These take a long watch or a long wait to prove, so no shorter scenario does. */
export function isBeyondShrinking({ symptom: { rule } }: Proof): boolean {
  return rule === "no-recovery" || rule === "stale-values" || rule === "slow-drip";
}

/** With only the first fetches after each feed, which show the same to a user who will not wait for hours. */
export function abridged({ scenario, symptom }: Proof, model: AgentModel): Proof {
  const request = symptom.pmid === undefined ? symptom.request! : fetchRequest([metricOf(model, symptom.pmid)]);
  let fetches = 0;
  const steps = scenario.steps.flatMap((step: Step): Step[] => {
    if (isFeed(step)) fetches = 0;
    if (fetches >= SHOWN_FETCHES) return [];
    if (!isRequest(step)) return [step];
    if (step.kind !== "fetch") return [];
    fetches++;
    return [request];
  });
  return {
    scenario: { ...scenario, steps: symptom.pmid === undefined ? scenario.steps : steps },
    symptom: { ...symptom, request },
  };
}
