// Numbers, identifiers and lists of names, in each of their spellings.
import { makeIndom, makePmid } from "../codec/identifiers.ts";
import type { Arguments } from "./arguments.ts";

export function inRange(args: Arguments, what: string, value: number, lowest: number, highest: number): number {
  return value >= lowest && value <= highest
    ? value
    : args.fail(`${what} ${value} is out of range (${lowest} to ${highest})`);
}

/** 32 bits, as the signed number that the protocol carries. */
export function word32(args: Arguments, what: string): number {
  return inRange(args, what, Number(args.require("number")), 0, 0xffffffff) | 0;
}

function packed(args: Arguments, dotted: string, pack: (...fields: number[]) => number): number {
  try {
    return pack(...dotted.split(".").map(Number));
  } catch (error) {
    args.fail((error as RangeError).message);
  }
}

export function dottedPmid(args: Arguments): number {
  return packed(args, args.require("triple"), makePmid);
}

export function indomOperand(args: Arguments): number {
  const { kind } = args.peek();
  if (kind === "pair") return packed(args, args.require(kind), makeIndom);
  if (kind === "negative") {
    return inRange(args, "Instance domain", Number(args.require(kind)), -0x80000000, 0xffffffff) >>> 0;
  }
  return word32(args, "Instance domain") >>> 0;
}

export function clusterOperand(args: Arguments): number {
  const pair = args.take("pair");
  return pair ? packed(args, pair, (domain, cluster) => makePmid(domain, cluster, 0)) : word32(args, "Cluster") >>> 0;
}

export function numericPmid(args: Arguments): number {
  const { kind } = args.peek();
  if (kind === "triple") return dottedPmid(args);
  return kind === "pair"
    ? packed(args, args.require(kind), (cluster, item) => makePmid(0, cluster, item))
    : word32(args, "PMID") >>> 0;
}

/** A name in a command that the C tool lacks, where plain quotes will do too. */
export function takeAnyName(args: Arguments): string | undefined {
  return args.take("word") ?? args.take("string");
}

/** Names up to the end of the line, and any options among them that `takeOption` knows. */
export function nameList(args: Arguments, takeOption: () => boolean): string[] {
  const names: string[] = [];
  while (!args.atEnd()) if (!takeOption() && !args.comma()) names.push(takeAnyName(args) ?? args.fail());
  args.end();
  return names;
}
