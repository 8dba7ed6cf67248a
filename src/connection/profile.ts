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

function withEntry(profile: Profile, entry: IndomProfile): Profile {
  const index = profile.indoms.findIndex(({ indom }): boolean => indom === entry.indom);
  return { ...profile, indoms: index < 0 ? [...profile.indoms, entry] : profile.indoms.with(index, entry) };
}

/** The null instance domain stands for all of them. */
export function withAllInstances(profile: Profile, indom: number, isWanted: boolean): Profile {
  if (indom === NO_INDOM) return { exclude: !isWanted, indoms: [] };
  return withEntry(profile, { indom, exclude: !isWanted, instances: [] });
}

export function withInstance(profile: Profile, indom: number, inst: number, isWanted: boolean): Profile {
  // libpcp starts a new entry with no instance, even in order to delete one.
  const { exclude = true, instances = [] } = profile.indoms.find((entry): boolean => entry.indom === indom) ?? {};
  const index = instances.indexOf(inst);
  if (exclude === isWanted && index < 0) return withEntry(profile, { indom, exclude, instances: [...instances, inst] });
  const isRemoved = exclude !== isWanted && index >= 0;
  return withEntry(profile, { indom, exclude, instances: isRemoved ? instances.toSpliced(index, 1) : instances });
}

export function profileLines({ exclude, indoms }: Profile): string[] {
  const state = (exclude: boolean): string => `state=${exclude ? "EXCLUDE" : "INCLUDE"}`;
  const entries = indoms.flatMap(({ indom, exclude, instances }: IndomProfile, index: number): string[] => [
    `\tProfile [${index}] indom=${indom | 0} [${formatIndom(indom)}] ${state(exclude)} ${instances.length} instances`,
    ...instances.length > 0 ? [`\t\tInstances:${instances.map((inst: number): string => ` [${inst}]`).join("")}`] : [],
  ]);
  return [`Dump Instance Profile ${state(exclude)}, ${indoms.length} profiles`, ...entries];
}
