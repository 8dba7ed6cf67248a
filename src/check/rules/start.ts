// How the open agent came up.
import { quote } from "../../output/escape.ts";
import { incidentOfDeath } from "../incidents/failures.ts";
import type { Inspection } from "../inspection.ts";
import { LIFE_RULES, PMCD_START_SECONDS } from "./life.ts";

const SUBJECT = "start-up";

/** `timeAnother` starts a copy, if it can, and gives how long that took. Returns false if there is no agent to go on with. */
export function checkStart(inspection: Inspection, timeAnother: () => number | undefined): boolean {
  const { prober } = inspection;
  const first = prober.trial().agent;
  first.checkPulse();
  const isSilent = ({ info, target }: typeof first): boolean => info.version === undefined && target.kind !== "replay";
  if (first.death || isSilent(first) || first.transport.isBusy?.()) prober.discard();
  const { agent } = prober.trial();
  const { death, startSeconds, isDso, transport: { strayAtStart } } = agent;
  if (death) {
    const incident = incidentOfDeath(death);
    inspection.report(incident.rule, SUBJECT, `as it started ${incident.seen}`, ["status"], incident);
    return false;
  }
  // A busy machine can slow any one start.
  const isSlow = startSeconds > PMCD_START_SECONDS && (timeAnother() ?? Infinity) > PMCD_START_SECONDS;
  if (isSilent(agent) || isSlow) {
    const seen = isSilent(agent) ? "there was no handshake in" : "it took";
    const severity = isDso ? "warning" : "error";
    inspection.report(LIFE_RULES["slow-start"], SUBJECT, `${seen} ${startSeconds.toFixed(1)} s`, [], { severity });
  }
  if (strayAtStart) {
    inspection.report(LIFE_RULES["stray-output"], SUBJECT, `as it started the agent wrote ${quote(strayAtStart)}`, []);
  }
  return !isSilent(agent);
}
