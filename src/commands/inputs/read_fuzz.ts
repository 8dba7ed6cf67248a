// The operands of `fuzz`.
import type { FuzzOptions } from "../../fuzz/fuzz.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange, nameList } from "../../language/operands.ts";
import { unknownRuleProblem } from "../../rules/table.ts";
import type { Session } from "../../session/session.ts";
import { MAX_SEED } from "../../system/random.ts";
import { type BaselineFiles, takeBaselineOption } from "../testing/report.ts";
import { takeSarifOption } from "../testing/sarif.ts";

export const DEFAULT_SECONDS = 60;
const MAX_JOBS = 256;
const MAX_CASES = 1e9;

export interface FuzzOperands extends Omit<FuzzOptions, "namespace" | "recorded"> {
  baseline: BaselineFiles;
  sarif?: string;
}

export function readSkips(args: Arguments): string[] {
  const skips = args.rawWord().split(",");
  const problem = unknownRuleProblem(skips);
  return problem ? args.fail(problem) : skips;
}

export function readFuzz(args: Arguments, { options }: Session): FuzzOperands {
  const given: Partial<FuzzOperands> = {};
  const skips = [...options.skip];
  const baseline: BaselineFiles = {};
  const number = (what: string, lowest: number, highest: number): number =>
    inRange(args, what, Number(args.require("number")), lowest, highest);
  const subtrees = nameList(args, (): boolean => {
    if (args.option("seconds")) given.seconds = args.seconds() || args.fail("The time must be above 0");
    else if (args.option("seed")) given.seed = number("Seed", 0, MAX_SEED);
    else if (args.option("cases")) given.caseLimit = number("The number of cases", 1, MAX_CASES);
    else if (args.option("jobs")) given.jobs = number("The number of jobs", 1, MAX_JOBS);
    else if (args.option("store")) given.mayStore = true;
    else if (args.option("skip")) skips.push(...readSkips(args));
    else return takeBaselineOption(args, baseline) || takeSarifOption(args, given);
    return true;
  });
  return {
    seconds: given.caseLimit ? Infinity : DEFAULT_SECONDS,
    seed: Math.floor(Math.random() * 1e6),
    caseLimit: Infinity,
    jobs: navigator.hardwareConcurrency,
    mayStore: false,
    ...given,
    ...{ skips, subtrees, baseline },
  };
}
