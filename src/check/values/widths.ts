// Values that cannot hold what their fields may.
import { INTEGER_RANGES, typeName, ValueType } from "../../codec/constants.ts";
import { Step } from "../../origins/changes.ts";
import type { Term } from "../../origins/evidence.ts";
import { textOf } from "../../origins/fields/field.ts";
import { numberOf, spell } from "../../origins/fields/numerals.ts";
import { bitsOf, liesOn, type Point } from "../../origins/fit.ts";
import { constantOf, type Origin, type Origins } from "../../origins/origin.ts";
import type { Series } from "../../origins/snapshot.ts";
import { statOf } from "../../system/files.ts";
import { isCumulative, mention, readersOf, showing, subjectOf } from "./evidence.ts";
import type { Prover } from "./prover.ts";

/** The relative error of a float, with room for a few steps. */
const FLOAT_ERROR = 2 ** -21;
const SCALE_OF_SECONDS = 3;
const OWNER_WRITES = 0o200;
const TOPS = [2 ** 31 - 1, 2 ** 32 - 1];

function pointAt({ points }: Term, step: bigint): Point | undefined {
  return points.find(({ added, value }): boolean => (added === step || added === step + 1n) && value !== undefined);
}

function expectedAt({ base }: Series, { fit }: Term, { added }: Point): number {
  return Number(base) + fit!.factor * Number(added);
}

/** What becomes of a large number, and the point that shows it. */
function lossIn(series: Series, term: Term): [string, Point] | undefined {
  const { factor } = term.fit!;
  const [small, large, larger] = [Step.SMALL, Step.PAST_32_BITS, Step.PAST_40_BITS].map((step) => pointAt(term, step));
  if (!small || !large || factor < 0 || expectedAt(series, term, large) >= 2 ** 63) return undefined;
  if (large.value === small.value && factor * 2 ** 32 >= 2) return ["wraps at 32 bits", large];
  const rest = Number(series.base) - factor * numberOf(term.numeral!);
  const isAt = (number: number): boolean => Math.abs(Number(large.value) - rest - number * factor) < 2;
  if (!liesOn(series, large, factor)) {
    if (TOPS.some(isAt) || TOPS.includes(Number(large.value))) return ["stops at 32 bits", large];
    const digits = spell(term.numeral!, large.added);
    if ([7, 8, 9].some((count): boolean => isAt(Number(digits.slice(0, count))))) return ["is cut short", large];
  }
  // A conversion of units may well go through a double.
  const last = factor === 1 && series.metric.desc.type in INTEGER_RANGES ? pointAt(term, Step.PAST_DOUBLE) : undefined;
  for (const point of [large, larger, last].filter((each) => each !== undefined)) {
    const expected = expectedAt(series, term, point);
    const isExact = point === last ? BigInt(point.value!) - BigInt(series.base) === point.added : false;
    const error = Math.abs(Number(point.value) - expected);
    const isOff = point === last ? !isExact : error > 2 + expected * 2 ** -40;
    const isRound = factor >= 1 ? Number.isInteger(factor) : Number.isInteger(Number((1 / factor).toPrecision(12)));
    if (isOff && isRound && error <= expected * FLOAT_ERROR) return ["loses digits", point];
  }
}

/** Whether the value on the real input is not what its one field says. */
function overflowsAlready({ series, terms }: Origin): boolean {
  const [{ numeral, fit }] = terms;
  const isLarge = Math.max(1, fit!.factor) * numberOf(numeral!) >= 2 ** 31;
  return terms.length === 1 && isLarge && Math.abs(constantOf(series, terms)) >= Math.min(1, fit!.factor) * 2 ** 31;
}

/** The kernel bounds what can be written to one, mostly to 32 bits. */
function isKernelSetting(path: string): boolean {
  return /^\/(proc\/)?sys\//.test(path) && ((statOf(path)?.mode ?? 0) & OWNER_WRITES) !== 0;
}

/** 2^32 seconds are 136 years, and a level with a fraction is a mean or a ratio. */
function mayGrowLarge({ metric }: Series, { field, numeral }: Term): boolean {
  const { dimTime, dimSpace, dimCount, scaleTime } = metric.desc.units;
  const isInSeconds = dimTime === 1 && !dimSpace && !dimCount && scaleTime >= SCALE_OF_SECONDS;
  const isFraction = numeral!.decimals > 0 && !isCumulative(metric);
  return !isInSeconds && !isFraction && !isKernelSetting(field.source.name);
}

function checkWide(origin: Origin, prover: Prover): void {
  const { series } = origin;
  for (const term of origin.terms) {
    const [loss, point] = lossIn(series, term) ?? [];
    if (!point) continue;
    const isReal = overflowsAlready(origin);
    if (!isReal && !mayGrowLarge(series, term)) continue;
    const shown = isReal ? { added: 0n, value: series.base } : point;
    const held = isReal ? `${textOf(term.field)}, as it does now,` : `${spell(term.numeral!, point.added)},`;
    prover.prove({
      rule: "value-narrowed",
      seen: `${subjectOf(series)} ${loss}: when ${mention(term.field)} holds ${held} the value is ${shown.value}`,
      severity: isReal ? "error" : "warning",
      cause: `narrowed ${loss} ${isReal} ${term.field.source.name.replace(/\d+/g, "")}`,
      ...showing(origin, term, shown),
    });
    return;
  }
}

/** A sum may need 64 bits although each of its fields has 32. */
function takesAllOf({ kind, series, terms }: Origin): boolean {
  const large = pointAt(terms[0], Step.PAST_32_BITS);
  return kind === "linear" && terms.length === 1 && bitsOf(series.metric.desc.type) === 64 &&
    series.metric.desc.type !== ValueType.DOUBLE && !!large && liesOn(series, large, terms[0].fit!.factor);
}

function checkNarrow(origin: Origin, readers: ReturnType<typeof readersOf>, prover: Prover): void {
  const { series } = origin;
  for (const term of origin.terms) {
    const point = pointAt(term, Step.PAST_32_BITS);
    const wide = readers.get(term.field)!.find(takesAllOf);
    // In larger units it may last as long.
    if (!point || !wide || term.fit!.factor < wide.terms[0].fit!.factor) continue;
    const seen =
      `it is a ${typeName(series.metric.desc.type)}, and ${mention(term.field)} feeds ${wide.series.metric.name} ` +
      `too; when the field holds ${spell(term.numeral!, point.added)}, the value is ${point.value}`;
    prover.prove({ rule: "counter-narrow", seen, ...showing(origin, term, point) });
    return;
  }
}

export function checkWidths({ origins }: Origins, prover: Prover): void {
  const readers = readersOf(origins);
  for (const origin of origins.filter(({ kind }): boolean => kind === "linear")) {
    const { metric } = origin.series;
    if (bitsOf(metric.desc.type) === 64) checkWide(origin, prover);
    else if (isCumulative(metric) && metric.desc.type in INTEGER_RANGES) checkNarrow(origin, readers, prover);
  }
}
