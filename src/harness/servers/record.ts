// Learns the replies of an agent's servers, so that its copies can do without them.
import { InventoryError } from "../../connection/inventory.ts";
import type { NetworkRecording } from "../../inputs/server/recording.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import type { LaunchSpec } from "../launch_spec.ts";
import type { SurveyOptions } from "../survey.ts";
import { Surveyor } from "../surveyor.ts";

/** A hang is for the caller to find, and is not waited out twice. */
const SCOUTING_SECONDS = 2;

function usesNetwork(spec: LaunchSpec, options: SurveyOptions): boolean {
  using scout = new Surveyor({ ...spec, timeoutSeconds: Math.min(spec.timeoutSeconds, SCOUTING_SECONDS) }, options);
  try {
    scout.takeInventory();
    scout.fetchTogether(true);
    scout.awaitTimers();
    return scout.usesNetwork;
  } catch (error) {
    // The probe cannot enter it, or it gave no names. The caller finds out why.
    if (error instanceof InputError || error instanceof InventoryError) return false;
    throw error;
  }
}

/** Nothing for an agent that shows no use for a network. Otherwise add `{ recording }` to the feeds of its copies. */
export function recordServers(spec: LaunchSpec, options: SurveyOptions): NetworkRecording | undefined {
  if (spec.target.kind === "demo" || !usesNetwork(spec, options)) return undefined;
  using surveyor = new Surveyor(spec, options);
  surveyor.takeInventory();
  surveyor.fetchEach();
  surveyor.listInstances();
  surveyor.awaitTimers();
  return surveyor.finish(false).recording;
}
