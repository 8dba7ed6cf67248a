// Unsigned values that are negative numbers in disguise.
import { ValueType } from "../codec/constants.ts";
import type { Value, ValueSet } from "../codec/pdu.ts";
import { valueAs } from "../codec/values.ts";
import type { Described } from "../harness/agent_model.ts";
import { feedsOf, type Scenario } from "../harness/scenario.ts";
import { textOfRow } from "../inputs/damage/damage.ts";
import { inputKey } from "../inputs/kinds.ts";
import type { Flaw } from "./table.ts";

/** By type: its bits, and how far below their top a value is suspect. The kernel's addresses lie further down. */
const MARGINS: Record<number, [bits: number, margin: bigint]> = {
  [ValueType.U32]: [32, 1n << 24n],
  [ValueType.U64]: [64, 1n << 44n],
};
/** A negative number, or one that is itself near the top of 32 bits or above. */
const ODD_NUMBER = /(?<![\w.])-\d|(?<![\d.])(?:42[789]\d{7}|1844674\d{13})(?!\d)|\bf{2}[\da-f]{6}|0xff/i;

/** The negative number that has the same bits, if the value is just under the top of its type. */
export function negativeBehind(value: Value, type: number): bigint | undefined {
  if (!(type in MARGINS) || !(typeof value === "bigint" || Number.isInteger(value))) return undefined;
  const [bits, margin] = MARGINS[type];
  const negative = BigInt.asIntN(bits, BigInt(value as number | bigint));
  return negative < 0n && negative >= -margin ? negative : undefined;
}

export function underflowText(value: Value, type: number): string {
  return `it is ${value}, which is 2^${MARGINS[type][0]} - ${-negativeBehind(value, type)!}`;
}

/**
 * Whether the only damage is that rows are missing, and no row that is left could explain a huge value. With
 * `isEver`, that goes for earlier damage too, which an agent that adds up differences remembers.
 */
export function lacksOnlyRows(scenario: Scenario, isEver: boolean): boolean {
  const feeds = feedsOf(scenario);
  const current = isEver ? feeds : new Map(feeds.map((feed) => [inputKey(feed.input), feed])).values();
  const damages = [...current].map(({ damage }) => damage).filter(({ kind }): boolean => kind !== "intact");
  return damages.length > 0 &&
    damages.every(({ kind, rows, size }): boolean =>
      kind === "fewerRows" && !rows.some((row): boolean => ODD_NUMBER.test(textOfRow(row, size)))
    );
}

/**
 * For a fetch while rows are missing. `huge` has the metrics that are so on healthy input too. The top itself is a
 * common sign for "unknown".
 */
export function flawBelowZero(
  { pmid, values }: ValueSet,
  { desc: { type } }: Described,
  huge: ReadonlySet<number>,
): Flaw | undefined {
  if (huge.has(pmid)) return undefined;
  const value = values.map((each) => valueAs(type, each)).find((each) => (negativeBehind(each, type) ?? 0n) < -1n);
  return value === undefined ? undefined : ["value-underflow", underflowText(value, type)];
}
