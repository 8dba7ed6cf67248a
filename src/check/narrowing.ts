// From a request that goes wrong to the instance that is to blame.
import { onlyInstances } from "../connection/profile.ts";
import { quote } from "../output/escape.ts";
import type { Incident } from "./incidents/incident.ts";
import type { Inspection } from "./inspection.ts";
import type { Request } from "./requests.ts";
import { guiltyInstance } from "./shrinking.ts";

/** Reports an incident against one instance, if one alone causes it. */
export function narrowToInstance(inspection: Inspection, request: Request, indom: number, incident: Incident): boolean {
  const instances = inspection.known.listings.get(indom)?.instances ?? [];
  const only = (some: number[]): Request => ({ ...request, profile: onlyInstances(indom, some) });
  const fails = (some: number[]): boolean => {
    if (inspection.isCold) inspection.freshen();
    return inspection.attempt(only(some)).incident !== undefined;
  };
  const inst = instances.length > 1 ? guiltyInstance(instances.map(({ inst }): number => inst), fails) : undefined;
  if (inst === undefined) return false;
  const { name } = instances.find((each): boolean => each.inst === inst)!;
  inspection.reportIncident(
    { ...incident, seen: `${incident.seen}, for instance ${inst} ${quote(name)}` },
    only([inst]),
  );
  return true;
}
