// From a request that goes wrong to the part of it that is to blame.
import { formatIndom } from "../codec/format.ts";
import type { Connection } from "../connection/connection.ts";
import { onlyInstances } from "../connection/profile.ts";
import { quote } from "../output/escape.ts";
import type { Inspection } from "./inspection.ts";
import type { Step } from "./prober.ts";
import type { Incident } from "./rules/life.ts";

const TRIED_SINGLY = 64;

function chunked<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / size) },
    (_, index) => items.slice(index * size, (index + 1) * size),
  );
}

/** A small part of `items` that still fails. It halves, and then drops items one by one if few are left. */
export function smallestFailing<Item>(
  items: Item[],
  fails: (part: Item[]) => boolean,
  isCostly: boolean = false,
): Item[] {
  while (items.length > 1) {
    const half = chunked(items, Math.ceil(items.length / 2)).find(fails);
    if (!half) break;
    items = half;
  }
  for (let size = items.length >> 2 || 1; !isCostly && size >= 1 && items.length > 2; size >>= 1) {
    for (const part of chunked(items, size).slice(0, TRIED_SINGLY)) {
      const rest = items.filter((item: Item): boolean => !part.includes(item));
      if (rest.length > 0 && fails(rest)) items = rest;
    }
  }
  return items;
}

/** Passes are cheap and failures may be hangs, so this scans, and meets few failures. Nothing if all instances fail. */
function guiltyInstance(instances: number[], fails: (some: number[]) => boolean): number | undefined {
  const groups = chunked(instances, instances.length > TRIED_SINGLY ? Math.ceil(Math.sqrt(instances.length)) : 1);
  const index = groups.findIndex(fails);
  if (index < 0 || (index === 0 && fails(groups.at(-1)!))) return undefined;
  return groups[index].length === 1 ? groups[index][0] : guiltyInstance(groups[index], fails) ?? groups[index][0];
}

/** Reports an incident against one instance, if one alone causes it. `prelude` gets the profile to the agent. */
export function narrowToInstance(
  inspection: Inspection,
  { step, indom, incident, prelude = [] }: { step: Step; indom: number; incident: Incident; prelude?: string[] },
  question: (agent: Connection) => unknown,
): boolean {
  const instances = [...inspection.listings.get(indom) ?? []];
  const fails = (some: number[]): boolean =>
    inspection.attempt({ ...step, profile: onlyInstances(indom, some) }, question).incident !== undefined;
  const inst = instances.length > 1 ? guiltyInstance(instances, fails) : undefined;
  if (inst === undefined) return false;
  const lookup = { subject: step.subject, command: `instance ${formatIndom(indom)}` };
  const name = inspection.attempt(lookup, (agent) => agent.instance(indom)).answer?.find((each) => each.inst === inst)
    ?.name;
  const seen = `${incident.seen}, for instance ${inst}${name === undefined ? "" : ` ${quote(name)}`}`;
  inspection.reportIncident({ ...incident, seen }, { ...step, prelude, profile: onlyInstances(indom, [inst]) });
  return true;
}
