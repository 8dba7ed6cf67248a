// Units that a metric's name or help text states, for a descriptor that has none.
import type { Units } from "../codec/pdu.ts";
import { quote } from "../output/escape.ts";

const PLAIN =
  "[kmg]?bytes|[kmg]i?b|(?:kilo|mega|giga)(?:bytes|hertz)|[num]secs?|(?:nano|micro|milli)?seconds|[kmg]?hz|hertz";
/** Alone as a name, these may mean something else. */
const SHORT = "ms|us|ns|secs?|millis|micros|nanos|minutes|hours";
const IN_NAME = new RegExp(`[._](${PLAIN})$|(?<!_is|_has|_in|_n|_num|_by)_(${SHORT})$`, "i");
const IN_CAMEL_CASE = /[a-z](Bytes|[KMG]i?B|Ms|Millis|Micros|Nanos|Seconds|Secs|[KMG]?Hz)$/;
const IN_HELP = new RegExp(
  `\\((?:in )?(?:${PLAIN}|ms|us|ns|secs?)\\)|\\bin (?:units of )?(?:${PLAIN}|${SHORT})\\b|` +
    `^(?:(?:the |total )*number of) (?:${PLAIN})\\b`,
  "i",
);
/** What is said to be in some unit is then not the value itself. */
const UNITLESS = /%|\b(percent\w*|ratio|fraction|proportion|flag|whether|boolean|bitmask|code|log2|shift)\b|_per_/i;

export function hasNoUnits({ dimSpace, dimTime, dimCount, extraUnit }: Units): boolean {
  return !dimSpace && !dimTime && !dimCount && !extraUnit;
}

/** The words that state some. */
export function unitsStatedIn(name: string, oneLine: string): string | undefined {
  if (UNITLESS.test(oneLine) || UNITLESS.test(name.replaceAll("_", " "))) return undefined;
  if (IN_HELP.test(oneLine)) return `its help text says ${quote(oneLine)}`;
  const suffix = (IN_NAME.exec(name) ?? IN_CAMEL_CASE.exec(name))?.slice(1).find(Boolean);
  // As in a histogram's "le_10_ms", which counts.
  const isBound = /\d[._]?[a-z]+$/i.test(name.slice(name.lastIndexOf(".") + 1));
  return suffix && !isBound ? `its name ends in ${quote(suffix)}` : undefined;
}
