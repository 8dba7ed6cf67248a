import { quoteText } from "../language/quoting.ts";
import { Aspect } from "../probe/inputs/feed_table.ts";
import { type Damage, replacement, type Row } from "./damage/damage.ts";
import type { InputKind } from "./input.ts";

/** A program whose output the agent reads. */
export const PROGRAM_INPUT: InputKind = {
  noun: "program",
  aspect: Aspect.PROGRAM,
  supplies: ["status"],
  fullName: (typed: string): string => typed,
  operands: (name: string): string => `program ${quoteText(name)}`,
  failures: (rows: Row[]): Damage[] => [
    { kind: "failing", size: 1, rows: [], status: 1 },
    { ...replacement("failing", ["error: cannot connect\n"]), status: 2 },
    { kind: "failing", size: 1, rows, status: 1 },
  ],
};
