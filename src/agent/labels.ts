// Label sets from plain objects.
import { NO_INSTANCE } from "../codec/constants.ts";
import { checking, Mistake, shown, within } from "../codec/mistakes.ts";
import type { Label, LabelSet } from "../codec/pdu.ts";
import type { Labels } from "./definition.ts";

/** JSON.stringify would drop these, turn them into null or {}, or throw without saying where. */
function isBeyondJson(value: unknown): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  return ["bigint", "function", "symbol"].includes(typeof value) || value instanceof Map || value instanceof Set;
}

function labelOf(name: string, content: unknown, flags: number): Label {
  if (name === "" || JSON.stringify(name) !== `"${name}"`) throw new Mistake(RangeError, name, "cannot name a label");
  const value = JSON.stringify(content, (_: string, part: unknown): unknown => {
    if (isBeyondJson(part)) throw new Mistake(TypeError, name, `holds ${shown(part)}, which JSON cannot`);
    return part;
  });
  return { name, value, flags };
}

/** Sorted by name, as PCP needs them in order to merge sets. Throws a Mistake. */
export function labelsOf(labels: Labels, level: number): Label[] {
  return within(labels, "labels", (): Label[] => {
    const names = Object.keys(labels).sort().filter((name: string): boolean => labels[name] !== undefined);
    return names.map((name: string): Label => labelOf(name, labels[name], level));
  });
}

export function labelSet(given: Labels, level: number, inst: number = NO_INSTANCE): LabelSet {
  const labels = checking("make a label set", (): Label[] => labelsOf(given, level));
  const members = labels.map(({ name, value }: Label): string => `"${name}":${value}`);
  return { inst, json: members.length > 0 ? `{${members.join(",")}}` : "", labels };
}
