// Tells a difference between two builds from one between two runs.
import type { Age, Both } from "./pair.ts";

/**
 * Which build goes first in each pair of runs. A clock that stands still for the runs of one build has then stood still
 * for a run of the other, nothing that alternates keeps step, and a coin falls right once in 2048 times.
 */
const FIRSTS: Age[] = ["old", "new", "new", "old", "new", "old"];

export interface Difference {
  metric: string;
  /** The same in two pairs of runs only if each build gave the same in both. */
  signature: string;
}

export interface Agreement<Kind> {
  /** Those that each pair of runs showed alike. */
  lasting: Kind[];
  passing: Kind[];
  /** Whether all the runs that were needed could be compared. */
  isKnown: boolean;
}

/** `look` runs a fresh copy. `differencesIn` gives nothing for runs that cannot be compared. */
export function agreeOn<View, Kind extends Difference>(
  look: (age: Age) => View,
  differencesIn: (views: Both<View>) => Kind[] | undefined,
): Agreement<Kind> {
  const passing: Kind[] = [];
  let lasting: Kind[] | undefined;
  for (const first of FIRSTS) {
    const views = first === "old" ? { old: look("old"), new: look("new") } : { new: look("new"), old: look("old") };
    const found = differencesIn(views);
    if (!found) return { lasting: [], passing, isKnown: false };
    const signatures = new Set(found.map(({ signature }): string => signature));
    const earlier: Kind[] = lasting ?? found;
    for (const each of earlier) if (!signatures.has(each.signature)) passing.push(each);
    lasting = earlier.filter(({ signature }): boolean => signatures.has(signature));
    if (lasting.length === 0) break;
  }
  return { lasting: lasting!, passing, isKnown: true };
}

const BUILD_WORD = /(^|[._])(version|build|built|compiled|revision|commit)(_?(date|time|id|info))?([._]|$)/i;

/** Whether a metric or a label with this name may tell which build it is, as long as it follows no input. */
export function mayNameBuild(name: string): boolean {
  return BUILD_WORD.test(name);
}
