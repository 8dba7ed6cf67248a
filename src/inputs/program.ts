import { quoteText } from "../language/quoting.ts";
import { Aspect } from "../probe/inputs/feed_table.ts";
import { type Damage, replacement, type Row } from "./damage/damage.ts";
import { FILE_INPUT } from "./file.ts";
import type { InputKind } from "./input.ts";
import { localAnswer, localOperands } from "./local.ts";

/** A program whose output the agent reads. */
export const PROGRAM_INPUT: InputKind = {
  noun: "program",
  entryFor: ({ name }, supply) => localAnswer(Aspect.PROGRAM, name, supply),
  operands: ({ name }, supply): string => `program ${quoteText(name)} ${localOperands(supply)}`,
  absences: FILE_INPUT.absences,
  failures: (rows: Row[]): Damage[] => [
    { kind: "failing", size: 1, rows: [], status: 1 },
    { ...replacement("failing", ["error: cannot connect\n"]), status: 2 },
    { kind: "failing", size: 1, rows, status: 1 },
  ],
};
