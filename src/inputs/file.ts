import { commandWord } from "../language/quoting.ts";
import { ErrorNumber } from "../probe/inputs/errors.ts";
import { Aspect } from "../probe/inputs/feed_table.ts";
import { type Damage, failure } from "./damage/damage.ts";
import type { InputKind } from "./input.ts";
import { localAnswer, localOperands } from "./local.ts";

/** A file or a folder. */
export const FILE_INPUT: InputKind = {
  noun: "path",
  entryFor: ({ name }, supply) => localAnswer(Aspect.PATH, name, supply),
  operands: ({ name }, supply): string => `${commandWord(name)} ${localOperands(supply)}`,
  absences: [failure("missing", ErrorNumber.ENOENT), failure("forbidden", ErrorNumber.EACCES)],
  failures: (): Damage[] => [failure("failedRead", ErrorNumber.EIO, "read-error")],
};
