// Checks of what a caller gives us. Each failure names its field.

export const LOWEST_INT = -0x80000000;
export const HIGHEST_INT = 0x7fffffff;
export const HIGHEST_UINT = 0xffffffff;
const SHOWN_CHARACTERS = 40;

/** A list's index, or an object's key. */
export type Field = string | number;

/** A bad value, on its way out through the objects that hold it. Its path grows meanwhile, so success costs nothing. */
export class Mistake extends Error {
  readonly path: Field[];

  /** `problem` completes a sentence that starts with the field. */
  constructor(readonly errorClass: ErrorConstructor, field: Field, readonly problem: string) {
    super(`${field} ${problem}`);
    this.path = [field];
  }
}

/** The error to throw again, for one that arose inside `field`. */
export function inside(field: Field, error: unknown): unknown {
  if (error instanceof Mistake) error.path.unshift(field);
  return error;
}

/** The error that a caller gets. `action` completes "Cannot". */
export function explained(action: string, error: unknown): unknown {
  if (!(error instanceof Mistake)) return error;
  const steps = error.path.filter((field: Field): boolean => field !== "");
  const path = steps.map((field: Field): string => typeof field === "number" ? `[${field}]` : `.${field}`).join("");
  return new error.errorClass(`Cannot ${action}: "${path.replace(/^\./, "")}" ${error.problem}`);
}

/** Runs the checks of a public function. */
export function checking<Result>(action: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw explained(action, error);
  }
}

export function shown(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value === "string") {
    return JSON.stringify(value.slice(0, SHOWN_CHARACTERS)) + (value.length > SHOWN_CHARACTERS ? "..." : "");
  }
  if (typeof value !== "object" || value === null) return String(value);
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  return `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

export function wrongType(field: Field, value: unknown, wanted: string): Mistake {
  return new Mistake(TypeError, field, value === undefined ? "is missing" : `is ${shown(value)}, not ${wanted}`);
}

export function outOfRange(field: Field, value: unknown, wanted: string): Mistake {
  return new Mistake(RangeError, field, `is ${shown(value)}, not ${wanted}`);
}

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

/** A number or a bigint that is whole and within the range. */
export function bigInteger(value: unknown, field: Field, lowest: bigint, highest: bigint): bigint {
  const whole = Number.isInteger(value) ? BigInt(value as number) : value;
  if (typeof whole === "bigint" && whole >= lowest && whole <= highest) return whole;
  throw (isNumeric(value) ? outOfRange : wrongType)(field, value, `an integer from ${lowest} to ${highest}`);
}

export function integer(value: unknown, field: Field, lowest: number, highest: number): number {
  if (Number.isInteger(value) && (value as number) >= lowest && (value as number) <= highest) return value as number;
  return Number(bigInteger(value, field, BigInt(lowest), BigInt(highest)));
}

/** 32 bits, whether they are written with a sign or without. */
export function word(value: unknown, field: Field): number {
  return integer(value, field, LOWEST_INT, HIGHEST_UINT);
}

export function errorCode(value: unknown, field: Field): number {
  return integer(value, field, LOWEST_INT, -1);
}

export function boolean(value: unknown, field: Field): boolean {
  if (value === true || value === false || value === 1 || value === 0) return Boolean(value);
  throw wrongType(field, value, "true or false");
}

export function string(value: unknown, field: Field): string {
  if (typeof value === "string") return value;
  throw wrongType(field, value, "a string");
}

export function object<Content>(value: Content, field: Field): Content & object {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  throw wrongType(field, value, "an object");
}

/** An object may have fields of the caller's own, but one that is nearly an optional one of ours would be lost. */
export function checkSpelling(content: object, optional: readonly string[]): void {
  const stemOf = (field: string): string => field.toLowerCase().replace(/_|s$/g, "");
  for (const given of Object.keys(content)) {
    const meant = optional.find((field): boolean => stemOf(field) === stemOf(given));
    if (meant && !(meant in content)) throw new Mistake(TypeError, given, `must be spelled "${meant}"`);
  }
}

/** An array, or a typed one. */
export function array<Item>(value: readonly Item[], field: Field): readonly Item[] {
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) return value;
  throw wrongType(field, value, "an array");
}

/** A list that something else rules out. It may be left out, too. */
export function emptyBeside(reason: string, items: readonly unknown[] | undefined, field: Field): void {
  if (array(items ?? [], field).length > 0) throw new Mistake(RangeError, field, `must be empty beside ${reason}`);
}

/** Visits every item, a hole too. `visit` gets the index as the item's field. */
export function eachItem<Item>(items: readonly Item[], field: Field, visit: (item: Item, index: number) => void): void {
  const { length } = array(items, field);
  try {
    for (let index = 0; index < length; index++) visit(items[index], index);
  } catch (error) {
    throw inside(field, error);
  }
}

/** Has `visit` look at an object's fields. */
export function within<Content, Result>(
  content: Content,
  field: Field,
  visit: (content: Content & object) => Result,
): Result {
  const checked = object(content, field);
  try {
    return visit(checked);
  } catch (error) {
    throw inside(field, error);
  }
}
