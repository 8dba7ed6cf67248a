// The operators of `expect`, and how they judge a value.
import { isNumericType, typeName, ValueType } from "../../codec/constants.ts";
import { formatAnyValue } from "../../codec/format.ts";
import type { Value } from "../../codec/pdu.ts";
import type { Arguments } from "../../language/arguments.ts";
import { quote } from "../../output/escape.ts";

type Ordered = number | bigint | string;

const ORDERINGS: Record<string, (actual: Ordered, expected: Ordered) => boolean> = {
  // Loose equality compares a bigint with a number exactly.
  "==": (actual, expected) => actual == expected,
  "!=": (actual, expected) => actual != expected,
  "<": (actual, expected) => actual < expected,
  "<=": (actual, expected) => actual <= expected,
  ">": (actual, expected) => actual > expected,
  ">=": (actual, expected) => actual >= expected,
};
export const OPERATORS: readonly string[] = [...Object.keys(ORDERINGS), "=~", "!~"];

export interface Comparison {
  operator: string;
  operand: string;
  pattern?: RegExp;
}

export class Unjudgeable extends Error {}

export function readComparison(args: Arguments, implied?: string): Comparison {
  const written = args.match(/[=!]~|[=!<>]=|[<>~=]/y)?.[0] ?? implied ?? args.failAtNext();
  const operator = written === "~" ? "=~" : written === "=" ? "==" : written;
  if (operator in ORDERINGS) return { operator, operand: args.rawWord() };
  const slashed = args.match(/\/(.*)\/(i?)(?=\s*(#|$))/y);
  const operand = slashed?.[1] ?? args.rawWord();
  try {
    return { operator, operand, pattern: new RegExp(operand, slashed?.[2]) };
  } catch (error) {
    args.fail((error as SyntaxError).message);
  }
}

/** Whole numbers stay exact, however they are written. */
function parseNumber(text: string): number | bigint {
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|\d+)(?:\.0*)?$/i.exec(text) ?? [];
  if (digits !== undefined) return sign === "-" ? -BigInt(digits) : BigInt(digits);
  if (/^[-+]?nan$/i.test(text)) return NaN;
  const value = Number(text.replace(/^([-+]?)inf(inity)?$/i, "$1Infinity"));
  if (text.trim() === "" || Number.isNaN(value)) throw new Unjudgeable(`${quote(text)} is not a number`);
  return value;
}

export function showValue(value: Value, type: number): string {
  if (type === ValueType.DOUBLE && Number.isFinite(value)) return String(value);
  return typeof value === "string" ? quote(value) : formatAnyValue(value, type);
}

export function holds({ operator, operand, pattern }: Comparison, actual: Value, type: number): boolean {
  if (typeof actual === "object") throw new Unjudgeable(`values of type ${typeName(type)} cannot be compared`);
  if (pattern) {
    return pattern.test(typeof actual === "string" ? actual : showValue(actual, type)) === (operator === "=~");
  }
  if (!isNumericType(type)) return ORDERINGS[operator](actual, operand);
  const number = parseNumber(operand);
  const expected = type === ValueType.FLOAT
    ? Math.fround(Number(number))
    : type === ValueType.DOUBLE
    ? Number(number)
    : number;
  if (Number.isNaN(expected) && (operator === "==" || operator === "!=")) {
    return Number.isNaN(actual) === (operator === "==");
  }
  return ORDERINGS[operator](actual, expected);
}
