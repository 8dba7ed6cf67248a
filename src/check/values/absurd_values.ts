// Values that are absurd on the real input: unsigned ones just under the top of their type, NaN and infinity.
import { ValueType } from "../../codec/constants.ts";
import type { Term } from "../../origins/evidence.ts";
import type { SourceText } from "../../origins/fields/field.ts";
import { numberOf } from "../../origins/fields/numerals.ts";
import type { Origin, Origins } from "../../origins/origin.ts";
import { valueIn } from "../../origins/snapshot.ts";
import { negativeBehind, underflowText } from "../../rules/underflow.ts";
import { fieldsOf, isCumulative, mention, subjectOf } from "./evidence.ts";
import { feedsOfFields, type Prover } from "./prover.ts";

/** Without an origin, a value of 32 bits may be a hash or an address. */
const UNTRACED_MARGIN = 1n << 16n;

function partOf({ fit, numeral }: Term): number {
  return fit && numeral ? fit.factor * numberOf(numeral) : 0;
}

/** The words that say why it is negative, or nothing if its input may really be so large. */
function reasonFor({ kind, series, terms }: Origin, negative: bigint, prover: Prover): string | undefined {
  const { metric, base } = series;
  const isHuge = ({ numeral }: Term): boolean => !!numeral && numberOf(numeral) >= 2 ** 31;
  const subtracted = terms.find((term: Term): boolean => partOf(term) < 0);
  const sum = terms.reduce((total: number, term: Term): number => total + partOf(term), 0);
  if (subtracted && sum < 0) {
    if (subtracted.fit!.factor < 0) return `: ${mention(subtracted.field)} is subtracted from less`;
    // A source's own sign for "no limit" is passed on.
    return negative === -1n ? undefined : `: ${mention(subtracted.field)} is negative`;
  }
  if (negative === -1n || kind === "external" || kind === "history" || sum >= 2 ** 31 || terms.some(isHuge)) {
    return undefined;
  }
  if (metric.desc.type === ValueType.U32 && (isCumulative(metric) || negative < -UNTRACED_MARGIN)) return undefined;
  const spellings = [String(base), BigInt(base).toString(16), BigInt(base).toString(16).toUpperCase()];
  const isInInput = prover.observer.frozen.sources.some(({ text }) => spellings.some((each) => text.includes(each)));
  return isInInput ? undefined : "";
}

/** A source may state such a value itself, as Prometheus does. */
export function checkFinite({ origins }: Origins, prover: Prover): void {
  const suspects = origins.filter(({ series: { base } }): boolean => typeof base === "number" && !isFinite(base));
  const isStated = ({ text }: SourceText): boolean => /\b(nan|inf(inity)?)\b/i.test(text);
  if (suspects.length === 0 || prover.observer.frozen.sources.some(isStated)) return;
  for (const origin of suspects) {
    const { series, series: { metric, base } } = origin;
    prover.prove({
      rule: "value-not-finite",
      metric,
      seen: `${subjectOf(series)} is ${base}`,
      experiments: () => [{ start: feedsOfFields(fieldsOf(origin), []), acts: [[metric]] }],
      shows: ({ snapshots: [snapshot] }): boolean => Object.is(valueIn(snapshot, series), base),
    });
  }
}

export function checkSigns({ origins }: Origins, prover: Prover): void {
  for (const origin of origins) {
    const { series, series: { metric, base } } = origin;
    const negative = negativeBehind(base, metric.desc.type);
    const reason = negative === undefined ? undefined : reasonFor(origin, negative, prover);
    if (reason === undefined) continue;
    // A counter of 32 bits may be the difference of two that have wrapped.
    const isCertain = reason.includes("subtracted") && (metric.desc.type === ValueType.U64 || !isCumulative(metric));
    prover.prove({
      rule: "value-underflow",
      metric,
      seen: underflowText(base, metric.desc.type).replace("it", subjectOf(series)) + reason,
      severity: isCertain ? "error" : "warning",
      experiments: () => [{ start: feedsOfFields(fieldsOf(origin), []), acts: [[metric]] }],
      shows: ({ snapshots: [snapshot] }): boolean => valueIn(snapshot, series) === base,
    });
  }
}
