// The instance profile, changed by the rules of pmAddProfile(3) and pmDelProfile(3).
import { NO_INDOM } from "../codec/constants.ts";
import { formatIndom } from "../codec/format.ts";
import type { IndomProfile, Profile } from "../codec/pdu.ts";

export function everyInstance(): Profile {
  return { exclude: false, indoms: [] };
}

export function onlyInstances(indom: number, instances: number[]): Profile {
  return { exclude: false, indoms: [{ indom, exclude: true, instances }] };
}

function entryFor(profile: Profile, indom: number): IndomProfile {
  let entry = profile.indoms.find((entry: IndomProfile): boolean => entry.indom === indom);
  // libpcp starts a new entry with no instance, even in order to delete one.
  if (!entry) profile.indoms.push(entry = { indom, exclude: true, instances: [] });
  return entry;
}

/** The null instance domain stands for all of them. */
export function setAllInstances(profile: Profile, indom: number, isWanted: boolean): void {
  if (indom === NO_INDOM) Object.assign(profile, { exclude: !isWanted, indoms: [] });
  else Object.assign(entryFor(profile, indom), { exclude: !isWanted, instances: [] });
}

export function setInstance(profile: Profile, indom: number, inst: number, isWanted: boolean): void {
  const { exclude, instances } = entryFor(profile, indom), index = instances.indexOf(inst);
  if (exclude === isWanted && index < 0) instances.push(inst);
  if (exclude !== isWanted && index >= 0) instances.splice(index, 1);
}

export function profileLines({ exclude, indoms }: Profile): string[] {
  const state = (exclude: boolean): string => `state=${exclude ? "EXCLUDE" : "INCLUDE"}`;
  const entries = indoms.flatMap(({ indom, exclude, instances }: IndomProfile, index: number): string[] => [
    `\tProfile [${index}] indom=${indom | 0} [${formatIndom(indom)}] ${state(exclude)} ${instances.length} instances`,
    ...instances.length > 0 ? [`\t\tInstances:${instances.map((inst: number): string => ` [${inst}]`).join("")}`] : [],
  ]);
  return [`Dump Instance Profile ${state(exclude)}, ${indoms.length} profiles`, ...entries];
}
