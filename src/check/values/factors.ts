// The factor between a field and a value, against the units of the two.
import { formatUnits } from "../../codec/format.ts";
import type { Field } from "../../origins/fields/field.ts";
import { spell } from "../../origins/fields/numerals.ts";
import type { Origin, Origins } from "../../origins/origin.ts";
import { quote } from "../../output/escape.ts";
import { hasNoUnits } from "../../rules/stated_units.ts";
import { type Measure, measureIn, measureOf } from "../../rules/units.ts";
import { mention, showing, tellingPoint } from "./evidence.ts";
import type { Prover, Suspicion } from "./prover.ts";

/** By scale. */
const SECONDS = [1e-9, 1e-6, 1e-3, 1, 60, 3600];
/** These are units only right after a number. */
const LETTERS: Record<string, string> = { B: "bytes", K: "kb", k: "kb", M: "mb", G: "gb", s: "seconds", "µs": "us" };
/** "us" and "ns" alone are as often "user" and "name server". */
const UNIT_IN_KEY =
  /^(bytes|kb|mb)$|[_ ([]([a-zA-Z]+)[)\]]?(?:_total|_sum)?$|[a-z](Bytes|[KMG]i?B|Ms|Millis|Micros|Nanos|Seconds)$/;

interface Stated extends Measure {
  word: string;
  /** Whether it follows the number, and is not only a part of a name. */
  isCertain: boolean;
}

function statedBy({ unit, path }: Field): Stated | undefined {
  const name = path.at(-1) ?? "";
  const word = unit ??
    (/[_ ]per[_ ]|\/|rate|pct|percent|\d_?[a-z]+$/i.test(name)
      ? undefined
      : UNIT_IN_KEY.exec(name)?.slice(1).find(Boolean));
  const measure = measureOf(unit && LETTERS[unit] || word);
  const isLetter = unit !== undefined && /^[kKMG]$/.test(unit);
  return measure && { ...measure, word: word!, isCertain: unit !== undefined && !isLetter };
}

/** A kB may be 1000 bytes or 1024. */
function factorsBetween(from: Stated, to: Measure): number[] {
  if (from.dimension === "time") return [SECONDS[from.scale] / SECONDS[to.scale]];
  const binary = 1024 ** (from.scale - to.scale);
  return /i/.test(from.word) ? [binary] : [binary, 1000 ** from.scale / 1024 ** to.scale];
}

function isNear(one: number, other: number): boolean {
  return Math.abs(one / other - 1) < 1e-3;
}

/** Whether a ratio is one between units, so that the value is not simply a share or a multiple of the field. */
function isBetweenUnits(ratio: number, { dimension }: Measure): boolean {
  const steps = dimension === "time" ? [1e3, 1e6, 1e9, 60, 3600, 6e4] : [1024, 1024 ** 2, 1024 ** 3, 1024 ** 4];
  return steps.some((step: number): boolean => isNear(ratio, step) || isNear(ratio, 1 / step));
}

function judge(origin: Origin): Suspicion | undefined {
  const { series, terms } = origin;
  const { units } = series.metric.desc;
  const declared = measureIn(units);
  for (const term of terms) {
    const stated = statedBy(term.field);
    const point = tellingPoint(series, term);
    if (!stated || !point) continue;
    const factor = Math.abs(term.fit!.factor);
    const source = `${mention(term.field)} is in ${quote(stated.word)}`;
    const cause = `units ${term.field.source.name.replace(/\d+/g, "")} ${stated.word} ${formatUnits(units)} ${factor}`;
    const common = { cause, ...showing(origin, term, point) };
    if (hasNoUnits(units) && stated.isCertain && factor === 1) {
      return { rule: "units-missing", seen: `it has none, and ${source}`, ...common };
    }
    if (!declared || (declared.dimension === "count" && (!stated.isCertain || factor !== 1))) continue;
    const seen = `${source} and the descriptor says ${formatUnits(units)}`;
    if (declared.dimension !== stated.dimension) {
      if (factor === 1 && terms.length === 1) return { rule: "units-factor", seen, severity: "warning", ...common };
      continue;
    }
    const right = factorsBetween(stated, declared);
    // A mean over the rows.
    if (right.some((each: number): boolean => isNear(factor, each) || isNear(factor * terms.length, each))) continue;
    const isOfUnits = isBetweenUnits(factor / right[0], declared);
    const isSlip = [8, 10, 100, 1.024, 1.024 ** 2, 1.024 ** 3, 1000, 1e6, 512, 4096].some((each) =>
      isNear(factor / right[0], each) || isNear(factor / right[0], 1 / each)
    );
    if (!isOfUnits && !isSlip) continue;
    const text =
      `${seen}, so the factor should be ${Number(right[0].toPrecision(7))}, and it is ${
        Number(factor.toPrecision(7))
      }: ` +
      `${spell(term.numeral!, point.added)} gives ${point.value}`;
    return {
      rule: "units-factor",
      seen: text,
      severity: stated.isCertain && isOfUnits ? "error" : "warning",
      ...common,
    };
  }
}

export function checkFactors({ origins }: Origins, prover: Prover): void {
  for (const origin of origins.filter(({ kind }): boolean => kind === "linear")) {
    const suspicion = judge(origin);
    if (suspicion) prover.prove(suspicion);
  }
}
