// Numbers as a source writes them, and other numbers written in the same way.

const DECIMAL = /^([-+]?)(\d{1,20})(?:\.(\d{1,20}))?(?:[eE]([-+]\d\d?))?(%|[A-Za-zµ]{1,5})?$/;
const PREFIXED_HEX = /^(0[xX])([\da-fA-F]{1,16})$/;
const BARE_HEX = /^(?:[\da-f]{1,16}|[\dA-F]{1,16})$/;
/** As in "12ms". Other letters make it a name. */
const ATTACHED_UNIT = /^(%|[kKMGT](i?B|b)?|B|[nuµm]?s|[mu]?sec|[kMG]?Hz|[mk]?[WV]|mA|C|rpm|RPM)$/;
const REGISTER_DIGITS = 8;

export interface Numeral {
  /** The number times 10 to the power of `decimals`. */
  digits: bigint;
  decimals: number;
  radix: 10 | 16;
  /** "0x", or nothing. */
  prefix: string;
  /** The number of digits that zeros pad it to. */
  width: number;
  isUpperCase: boolean;
}

export interface ParsedNumeral {
  numeral: Numeral;
  /** Without a unit that is attached to it. */
  length: number;
  unit?: string;
}

function paddedWidth(digits: string): number {
  return digits.length > 1 && digits.startsWith("0") ? digits.length : 0;
}

function hexNumeral(digits: string, prefix: string): Numeral {
  const isUpperCase = /[A-F]/.test(digits);
  return { digits: BigInt(`0x${digits}`), decimals: 0, radix: 16, prefix, width: paddedWidth(digits), isUpperCase };
}

function parseDecimal(word: string): ParsedNumeral | undefined {
  const [, sign, whole, fraction = "", exponent = "0", unit] = DECIMAL.exec(word) ?? [];
  if (whole === undefined || (unit && !ATTACHED_UNIT.test(unit))) return undefined;
  const decimals = fraction.length - Number(exponent);
  const digits = BigInt(sign + whole + fraction) * 10n ** BigInt(Math.max(0, -decimals));
  const style = { radix: 10, prefix: "", width: paddedWidth(whole), isUpperCase: false } as const;
  const numeral = { digits, decimals: Math.max(0, decimals), ...style };
  return { numeral, length: word.length - (unit?.length ?? 0), unit };
}

/** A short word such as "fd0" may be a name, and is taken for hex only if `mayBeShortHex`. */
export function parseNumeral(word: string, mayBeShortHex: boolean): ParsedNumeral | undefined {
  const { length } = word;
  const prefixed = PREFIXED_HEX.exec(word);
  if (prefixed) return { numeral: hexNumeral(prefixed[2], prefixed[1]), length };
  const isHex = BARE_HEX.test(word);
  const isRegister = isHex && length >= REGISTER_DIGITS && /^0|\D/.test(word);
  const decimal = isRegister ? undefined : parseDecimal(word);
  if (decimal) return decimal;
  return isRegister || (isHex && mayBeShortHex && /\d|^ff+$/i.test(word))
    ? { numeral: hexNumeral(word, ""), length }
    : undefined;
}

/** How an agent that takes the other radix reads the same digits. Nothing if they fit only one. */
export function inOtherRadix(numeral: Numeral): Numeral | undefined {
  const text = spell(numeral, 0n);
  if (!/^\d{1,16}$/.test(text)) return undefined;
  return numeral.radix === 10 ? hexNumeral(text, "") : parseDecimal(text)!.numeral;
}

export function wholePartOf({ digits, decimals }: Numeral): bigint {
  return digits / 10n ** BigInt(decimals);
}

export function numberOf({ digits, decimals }: Numeral): number {
  return Number(digits) / 10 ** decimals;
}

/** The numeral with a whole number added to it. */
export function spell({ digits, decimals, radix, prefix, width, isUpperCase }: Numeral, added: bigint): string {
  const sum = digits + added * 10n ** BigInt(decimals);
  const all = (sum < 0n ? -sum : sum).toString(radix).padStart(Math.max(width, 1) + decimals, "0");
  const text = decimals > 0 ? `${all.slice(0, -decimals)}.${all.slice(-decimals)}` : all;
  return (sum < 0n ? "-" : "") + prefix + (isUpperCase ? text.toUpperCase() : text);
}

/** The inverse of `spell`. */
export function addedIn({ digits, decimals, radix, prefix }: Numeral, text: string): bigint {
  const sum = BigInt(radix === 16 ? `0x${text.slice(prefix.length)}` : text.replace(".", ""));
  return (sum - digits) / 10n ** BigInt(decimals);
}

/** Whether the sum would be wider than a field that is padded with zeros, which never happens to the real one. */
export function outgrows(numeral: Numeral, added: bigint): boolean {
  return numeral.width >= REGISTER_DIGITS && spell(numeral, added).length > spell(numeral, 0n).length;
}
