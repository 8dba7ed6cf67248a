// How the agent came up.
import type { Connection } from "../../connection/connection.ts";
import { StartFailure } from "../../harness/copies.ts";
import type { Restarter } from "../../harness/restarter.ts";
import { symptomOfDeath } from "../../harness/symptoms/failures.ts";
import type { Symptom } from "../../harness/symptoms/symptom.ts";
import { quote } from "../../output/escape.ts";
import { PMCD_START_SECONDS } from "../../rules/catalogue/liveness.ts";
import type { CheckState } from "../state.ts";

export function reportStart(state: CheckState, symptom: Symptom, after: string[]): void {
  state.add({ ...symptom, subject: "start-up", request: "open" }, { before: [], after });
}

/** Nothing if it crashed, exited or hung, which is reported. */
function startedAgent(state: CheckState, agents: Restarter): Connection | undefined {
  let symptom: Symptom;
  try {
    const first = agents.run().agent;
    first.checkPulse();
    if (first.death || isSilent(first) || first.transport.isBusy?.()) agents.discard();
    const { agent } = agents.run();
    if (!agent.death) return agent;
    symptom = symptomOfDeath(agent.death);
  } catch (error) {
    if (!(error instanceof StartFailure) || !error.symptom) throw error;
    symptom = error.symptom;
  }
  reportStart(state, { ...symptom, seen: `as it started ${symptom.seen}` }, ["status"]);
}

function isSilent({ info, target }: Connection): boolean {
  return info.version === undefined && target.kind !== "replay";
}

/** `timeAnother` starts a copy, if it can, and gives how long that took. Returns false if there is no agent to check. */
export function checkStart(state: CheckState, agents: Restarter, timeAnother: () => number | undefined): boolean {
  const agent = startedAgent(state, agents);
  if (!agent) return false;
  const { startSeconds, isDso, transport: { strayAtStart } } = agent;
  // A busy machine can slow any one start.
  const isSlow = startSeconds > PMCD_START_SECONDS && (timeAnother() ?? Infinity) > PMCD_START_SECONDS;
  if (isSilent(agent) || isSlow) {
    const seen = `${isSilent(agent) ? "there was no handshake in" : "it took"} ${startSeconds.toFixed(1)} s`;
    reportStart(state, { rule: "slow-start", seen, severity: isDso ? "warning" : "error" }, []);
  }
  if (strayAtStart) {
    reportStart(state, { rule: "stray-output", seen: `as it started the agent wrote ${quote(strayAtStart)}` }, []);
  }
  return !isSilent(agent);
}
