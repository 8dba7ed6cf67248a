// From how a value moved when a field did, to the factor between the two.
import { INTEGER_RANGES, ValueType } from "../codec/constants.ts";
import type { Scalar, Series } from "./snapshot.ts";

/** With so much added to a field, the value was this. */
export interface Point {
  added: bigint;
  value: Scalar | undefined;
}

export interface Fit {
  factor: number;
  /** How many of the points, from the smallest change up, lie on the line. */
  count: number;
}

interface Interval {
  low: number;
  high: number;
}

const PRECISION = { double: 2 ** -50, float: 2 ** -22 };
/** An interval of factors must be this narrow, in proportion, to say anything. */
const NARROW = 0.02;
const EXACT = 1e-6;

/** The factors between units, the simplest first. */
const ROUND_FACTORS: number[] = ((): number[] => {
  const powers = (base: number, most: number): number[] =>
    Array.from({ length: 2 * most + 1 }, (_, index): number => Math.ceil(index / 2) * (index % 2 ? 1 : -1))
      .map((power: number): number => power < 0 ? 1 / base ** -power : base ** power);
  const [tens, twos] = [powers(10, 12), powers(2, 40)];
  const mixed = twos.slice(0, 41).flatMap((two: number): number[] => tens.map((ten: number): number => ten * two));
  const times = [60, 3600, 86400].flatMap((time: number) => tens.flatMap((ten: number) => [ten * time, ten / time]));
  return [...tens, ...twos, ...times, ...mixed];
})();

export function bitsOf(type: number): number {
  return type === ValueType.I32 || type === ValueType.U32 || type === ValueType.FLOAT ? 32 : 64;
}

/** An integer that has gone below zero or past its top has still moved only a little. */
export function movementOf({ base, metric }: Series, value: Scalar | undefined): number {
  const { type } = metric.desc;
  if (value === undefined || typeof value === "string" || typeof base === "string") return NaN;
  if (!(type in INTEGER_RANGES) || !Number.isInteger(Number(value) + Number(base))) return Number(value) - Number(base);
  return Number(BigInt.asIntN(bitsOf(type), BigInt(value) - BigInt(base)));
}

/** Whether a value has moved by so many times the change of its field, but for rounding. */
export function liesOn(series: Series, { added, value }: Point, factor: number): boolean {
  const { type } = series.metric.desc;
  const error = Math.abs(movementOf(series, value) - factor * Number(added));
  if (type in INTEGER_RANGES) return error < 1;
  return error <= Math.abs(Number(value)) * (type === ValueType.FLOAT ? PRECISION.float : 4 * PRECISION.double);
}

function roundFactorIn({ low, high }: Interval): number | undefined {
  const sign = Math.sign(low + high);
  const isInside = (factor: number): boolean => sign * factor > low && sign * factor < high;
  const middle = Math.abs(low + high) / 2;
  const simple = [Math.round(middle), 1 / Math.round(1 / middle)];
  const factor = [...ROUND_FACTORS.slice(0, 25), ...middle < 1e4 && middle > 1e-4 ? simple : [], ...ROUND_FACTORS]
    .find((each: number): boolean => each > 0 && isInside(each));
  return factor && sign * factor;
}

/** `slack` says how far a value may lie off the line. */
function fitWithin(series: Series, points: Point[], slack: (value: number) => number): Fit | undefined {
  let interval: Interval = { low: -Infinity, high: Infinity };
  const moves: [added: number, moved: number][] = [];
  for (const { added, value } of points) {
    const moved = movementOf(series, value);
    const margin = slack(Math.max(Math.abs(Number(series.base)), Math.abs(Number(value))));
    const ends = [moved - margin, moved + margin].map((end: number): number => end / Number(added));
    const next = { low: Math.max(interval.low, Math.min(...ends)), high: Math.min(interval.high, Math.max(...ends)) };
    if (!(next.low < next.high)) break;
    interval = next;
    moves.push([Number(added), moved]);
  }
  const count = moves.length;
  const telling = moves.filter(([, moved]): boolean => moved !== 0);
  if (telling.length < 2 || interval.low * interval.high <= 0) return undefined;
  const width = Math.abs(interval.high / interval.low - 1);
  const round = width < NARROW ? roundFactorIn(interval) : undefined;
  // A curve is straight for a short way, and some round factor lies in any wide interval.
  const reach = Math.abs(moves.at(-1)![0]);
  const isLong = count === points.length || reach >= 2 ** 29;
  const isConvincing = width < EXACT || (reach >= 1000 && ROUND_FACTORS.slice(0, 66).includes(Math.abs(round ?? 0)));
  if (round && (isLong || isConvincing)) return { factor: round, count };
  const factor = Number(((interval.low + interval.high) / 2).toPrecision(10));
  return isLong && width < NARROW ? { factor, count } : undefined;
}

/** With a whole factor and no rounding, two points are proof enough. */
function exactFit(series: Series, points: Point[]): Fit | undefined {
  const slopes = points.map(({ added, value }): number => movementOf(series, value) / Number(added));
  const [factor] = slopes;
  const bend = slopes.findIndex((slope: number): boolean => slope !== factor);
  const count = bend < 0 ? slopes.length : bend;
  return Number.isInteger(factor) && factor !== 0 && count >= 2 ? { factor, count } : undefined;
}

/** Nothing if the value is not linear in the field. The points go from the smallest change to the largest. */
export function fitOf(series: Series, points: Point[]): Fit | undefined {
  const { type } = series.metric.desc;
  const step = type in INTEGER_RANGES ? 1 : 0;
  const precision = type === ValueType.FLOAT ? PRECISION.float : PRECISION.double;
  const strict = fitWithin(series, points, (value: number): number => step + value * precision + Number.MIN_VALUE);
  const exact = exactFit(series, points);
  if (exact && exact.count >= (strict?.count ?? 0) - 1) return exact;
  if (strict?.count === points.length) return strict;
  // The agent may round, or compute with floats.
  const loose = fitWithin(series, points, (value: number): number => (step ? 2 : 0.1) + value * PRECISION.float);
  return loose && loose.count > Math.max(strict?.count ?? 0, points.length / 2) ? loose : strict;
}
