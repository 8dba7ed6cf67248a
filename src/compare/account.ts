// Why a value has changed, from where each build takes it.
import { fieldText, originText } from "../explain/wording.ts";
import type { Term } from "../origins/evidence.ts";
import type { Field, SourceText } from "../origins/fields/field.ts";
import { type Limits, Observer } from "../origins/observer.ts";
import type { Origin } from "../origins/origin.ts";
import { trace } from "../origins/trace.ts";
import { listText } from "../system/lists.ts";
import { type Age, type Both, both, type Pair, sourceFor } from "./pair.ts";
import type { ValueDifference } from "./values.ts";

const NAMED_SOURCES = 2;
const COLUMN = /^column (?=\d+$)/;

export type OriginPair = Partial<Both<Origin>>;

function traceIn(pair: Pair, age: Age, differences: ValueDifference[], limits: Limits): Map<string, Origin> {
  const { frozen, portable } = pair[age];
  const metrics = [...new Set(differences.map((difference) => difference.metrics[age]))];
  const names = new Set(frozen.sources.map(({ name }): string => name));
  const sources = pair.sources.map((source) => sourceFor(pair, age, source)).filter(({ name }) => names.has(name));
  using observer = new Observer({ ...frozen, metrics, sources }, limits);
  const { origins } = trace(observer, { followsText: differences.some(({ old }) => typeof old === "string") });
  return new Map(origins.map((each) => [`${each.series.metric.name} ${portable(each.series.instance)}`, each]));
}

/** Each build has half of the seconds. */
export function traceBoth(
  pair: Pair,
  differences: ValueDifference[],
  seconds: number,
  progress: () => void,
): (difference: ValueDifference) => OriginPair {
  const origins = both((age) =>
    traceIn(pair, age, differences, { deadline: performance.now() + seconds * 500, progress })
  );
  return ({ metric, instance }): OriginPair => both((age) => origins[age].get(`${metric} ${instance}`));
}

export function sourcesOf(origin: Origin | undefined): SourceText[] {
  return [...new Set(origin?.terms.map(({ field }): SourceText => field.source))];
}

function sourcesText(origin: Origin): string {
  return listText(sourcesOf(origin).map(({ name }): string => name), NAMED_SOURCES);
}

function isSameTerm(one: Term, other: Term): boolean {
  const placeOf = ({ source, start }: Field): string => `${start} ${source.name.split("/").at(-1)} ${source.text}`;
  return one.field.start === other.field.start && placeOf(one.field) === placeOf(other.field) &&
    one.fit?.factor === other.fit?.factor;
}

/** Such as "now follows column 8, was 4", if one field has taken the place of another and that is all. */
function exchangeText({ old, new: now }: Both<Origin>): string | undefined {
  const gone = old.terms.filter((term): boolean => !now.terms.some((other) => isSameTerm(term, other)));
  const come = now.terms.filter((term): boolean => !old.terms.some((other) => isSameTerm(term, other)));
  const isOneField = (terms: Term[]): boolean =>
    new Set(terms.map(({ field, fit }): string => `${field.name} ${fit?.factor}`)).size === 1;
  if (old.kind !== now.kind || gone.length !== come.length || !isOneField(gone) || !isOneField(come)) return undefined;
  const [was, is] = [gone[0], come[0]];
  if (was.fit?.factor !== is.fit?.factor) return undefined;
  const nameOf = ({ field }: Term): string => was.field.row === is.field.row ? field.name : fieldText(field);
  if (nameOf(was) === nameOf(is)) {
    const placeOf = ({ field }: Term): string => `${field.source.name}:${field.line}, column ${field.column}`;
    return `now follows ${placeOf(is)}, was ${placeOf(was)}`;
  }
  const former = COLUMN.test(nameOf(is)) ? nameOf(was).replace(COLUMN, "") : nameOf(was);
  const sources = new Set([is, was].map(({ field }): string => field.source.name));
  return `now follows ${nameOf(is)}, was ${former}, in ${[...sources].join(" and ")}`;
}

/** The width at which the new build's value leaves the line that the old one's keeps to. */
function reachText({ old, new: now }: Both<Origin>): string | undefined {
  const shorter = now.terms.find((term: Term): boolean =>
    old.terms.some((other: Term): boolean => isSameTerm(term, other) && term.fit?.count! < other.fit?.count!)
  );
  return shorter && `no longer follows ${shorter.field.name} of ${shorter.field.source.name} once that is large`;
}

function placedText(origin: Origin): string {
  const text = originText(origin).replace(/^= /, "is ");
  return origin.terms.length > 0 ? `${text} (${sourcesText(origin)})` : text;
}

/** It follows the name of the value. Nothing if the origins do not tell. */
export function accountOf({ old, new: now }: OriginPair): string | undefined {
  if (!old || !now || old.kind === "unknown" || now.kind === "unknown") return undefined;
  const origins = { old, new: now };
  if (old.terms.length + now.terms.length === 0) return "follows no input that can be changed";
  const exchange = old.isPartial === now.isPartial ? exchangeText(origins) : undefined;
  if (exchange) return exchange;
  if (originText(old) !== originText(now)) return `now ${placedText(now)}, and in the old build ${placedText(old)}`;
  const isReadOnce = ({ terms }: Origin): boolean => terms.some(({ needsRestart }): boolean => needsRestart);
  if (isReadOnce(now) && !isReadOnce(old)) return `is now read from ${sourcesText(now)} only once`;
  return reachText(origins) ?? `still ${placedText(now)}`;
}
