// Whether a symptom of a changed agent is one that its base has too.
import { identityOf, isFatal, isMisuse, isStall, type Symptom } from "../../harness/symptoms/symptom.ts";

/** A wild access may crash in one build and go on in another, and a slow reply may be a hang. */
function familyOf(symptom: Symptom): string {
  if (isStall(symptom)) return "stall";
  return isFatal(symptom) || isMisuse(symptom) ? "harm" : symptom.rule;
}

function functionOf({ place }: Symptom): string | undefined {
  return place?.replace(/ \([^()]*\)$/, "");
}

function causesIn(symptoms: Symptom[]): number {
  return new Set(symptoms.map((symptom): string => identityOf(symptom))).size;
}

/**
 * Lines move and functions get other names, so a fault is old if the same steps did as much of its kind before. Where
 * they do more now, those in a function that did as much are the old ones.
 */
export function isAmong(symptom: Symptom, now: Symptom[], before: Symptom[]): boolean {
  const isAkin = (other: Symptom): boolean => familyOf(other) === familyOf(symptom);
  const isNear = (other: Symptom): boolean => isAkin(other) && functionOf(other) === functionOf(symptom);
  return [isAkin, isNear].some((test) => causesIn(before.filter(test)) >= Math.max(1, causesIn(now.filter(test))));
}
