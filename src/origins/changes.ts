// The ways in which a field is changed.
import { type Field, textOf } from "./fields/field.ts";
import { type Numeral, spell, wholePartOf } from "./fields/numerals.ts";

/** What is added to a field. A value that wraps at 32 bits is the same for SMALL and for PAST_32_BITS. */
export const Step = {
  SMALL: 7n,
  PAST_32_BITS: 2n ** 32n + 7n,
  PAST_40_BITS: 2n ** 40n + 7n,
  PAST_DOUBLE: 2n ** 54n + 7n,
};
/** The later steps are taken only while some value keeps to a line, since a huge count may do harm. */
export const LADDERS = {
  running: [[1n, Step.SMALL, 1031n], [
    3_145_739n,
    1_073_741_827n,
    Step.PAST_32_BITS,
    Step.PAST_40_BITS,
    Step.PAST_DOUBLE,
  ]],
  fresh: [[Step.SMALL, 1031n], [1_073_741_827n, Step.PAST_32_BITS]],
};
const CEILINGS = [31n, 32n, 63n, 64n].map((bits: bigint): bigint => 1n << bits);

/** Gives a field other text. `index` lets it give each field its own, so that no two changes cancel. */
export type Change = (field: Field, index: number) => string;

/** A limit such as 2^32 - 1 can only go down. */
export function directionOf(numeral: Numeral): bigint {
  const whole = wholePartOf(numeral);
  return CEILINGS.some((top: bigint): boolean => whole < top && whole >= top - (top >> 7n)) ? -1n : 1n;
}

/** A double holds no odd number that is so large. */
export function suited(step: bigint, numeral: Numeral): bigint {
  return step === Step.PAST_DOUBLE ? step + (wholePartOf(numeral) & 1n) : step;
}

function adding(least: number, range: number): Change {
  return ({ numeral }, index): string => {
    const added = BigInt(least + (Math.imul(index + 1, 0x9e3779b1) >>> 3) % range | 1);
    return spell(numeral!, directionOf(numeral!) * added);
  };
}

export const CHANGES = {
  moderate: adding(1100, 30_000),
  /** For values in far larger units than their fields. */
  large: adding(1_100_000_000, 500_000_000),
  /** For flags, and for numbers that must keep to a narrow range. */
  toggle: ({ numeral }): string => spell(numeral!, wholePartOf(numeral!) === 0n ? 1n : -wholePartOf(numeral!)),
  lastLetter: (field): string =>
    textOf(field).replace(
      /\w(?=\W*$)/,
      (last) => /\d/.test(last) ? String((Number(last) + 1) % 10) : last === "q" ? "z" : "q",
    ),
  emptying: (): string => "",
} satisfies Record<string, Change>;
