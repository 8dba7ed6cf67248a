// The units that a metric's name or help text states, against those of its descriptor.
import type { Units } from "../codec/pdu.ts";
import { quote } from "../output/escape.ts";

export interface Measure {
  dimension: "space" | "time" | "count";
  scale: number;
}

/** By scale. */
const SPELLINGS = {
  space: [
    "bytes",
    "kb|kib|kbytes?|kilobytes|kibibytes",
    "mb|mib|mbytes?|megabytes|mebibytes",
    "gb|gib|gbytes?|gigabytes",
  ],
  time: [
    "ns|nsecs?|nanos|nanoseconds",
    "us|usecs?|micros|microseconds",
    "ms|msecs?|millis|milliseconds",
    "secs?|seconds",
    "minutes",
    "hours",
  ],
} as const;

const WORDS = (["space", "time"] as const).flatMap((dimension) =>
  SPELLINGS[dimension].map((
    spellings,
    scale,
  ): [RegExp, Measure] => [new RegExp(`^(${spellings})$`, "i"), { dimension, scale }])
);
/** "in bytes", "(msec)" and "number of seconds", but not "in the last 5 seconds" or "in bytes per second". */
const STATEMENT = /(?:\bin (?:units of )?|\bnumber of |^)(\w+)\b(?! ?(?:per\b|\/))|\((?:in )?(\w+)\)/gi;

export function measureOf(word: string | undefined): Measure | undefined {
  return WORDS.find(([pattern]): boolean => pattern.test(word ?? ""))?.[1];
}

/** Nothing unless they are of one dimension, to the power of 1. */
export function measureIn({ dimSpace, dimTime, dimCount, scaleSpace, scaleTime }: Units): Measure | undefined {
  if (dimCount === 1 && dimSpace === 0 && dimTime === 0) return { dimension: "count", scale: 0 };
  if (dimCount !== 0 || dimSpace + dimTime !== 1 || dimSpace * dimTime !== 0) return undefined;
  return dimSpace ? { dimension: "space", scale: scaleSpace } : { dimension: "time", scale: scaleTime };
}

function isSame(one: Measure | undefined, other: Measure): boolean {
  return one?.dimension === other.dimension && one.scale === other.scale;
}

/** The words that contradict the units, unless any others bear them out. */
export function contradictionOf(units: Units, name: string, oneLine: string): string | undefined {
  const actual = measureIn(units);
  if (!actual || oneLine.split(/\W+/).some((word: string): boolean => isSame(measureOf(word), actual))) {
    return undefined;
  }
  // A number of bytes may pass for a count.
  const statements = [...oneLine.matchAll(STATEMENT)].filter(([text]) =>
    actual.dimension !== "count" || /^(in |\()/i.test(text)
  );
  const stated = statements.map(([, first, second]): string => first ?? second).find(measureOf);
  // "bytes" is often what is counted, in whatever scale.
  const isPlain = (word: string): boolean => !/^bytes$/i.test(word) || actual.dimension !== "space";
  if (stated && (isPlain(stated) || /\bin bytes\b|\(bytes\)/i.test(oneLine))) {
    return `its help text says ${quote(oneLine)}`;
  }
  const suffix = /(?<!_per)_([a-z]+)$/.exec(name)?.[1];
  const named = measureOf(suffix);
  return named && !isSame(named, actual) && isPlain(suffix!) ? `its name ends in ${quote(suffix!)}` : undefined;
}
