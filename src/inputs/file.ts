import { commandWord } from "../language/quoting.ts";
import { ErrorNumber } from "../probe/inputs/errors.ts";
import { Aspect } from "../probe/inputs/feed_table.ts";
import { plainPath } from "../probe/inputs/paths.ts";
import { type Damage, failure } from "./damage/damage.ts";
import type { InputKind } from "./input.ts";

/** A file or a folder. */
export const FILE_INPUT: InputKind = {
  noun: "path",
  aspect: Aspect.PATH,
  supplies: ["read-error", "entries"],
  fullName: (typed: string): string => plainPath(typed),
  operands: (name: string): string => commandWord(name),
  failures: (): Damage[] => [failure("failedRead", ErrorNumber.EIO, "read-error")],
};
