// The operands of `audit`.
import type { Budget } from "../../../audit/messages.ts";
import type { Arguments } from "../../../language/arguments.ts";
import { inRange } from "../../../language/operands.ts";
import type { Session } from "../../../session/session.ts";
import { MAX_SEED } from "../../../system/random.ts";
import { readSkips } from "../../inputs/read_fuzz.ts";
import { type BaselineFiles, takeBaselineOption } from "../report.ts";
import { takeSarifOption } from "../sarif.ts";

/** The least and the most for an agent, by its sources. A change touches few agents, and is waited for. */
export const FUZZ_SECONDS = { usual: [4, 40], withBase: [16, 40] } as const;
export const CHECK_SECONDS = 120;
const MAX_JOBS = 256;
const MAX_CASES = 1e9;
/** The same on each run, so that a baseline holds. */
const SEED = 1;

export interface AuditOperands {
  folders: string[];
  base?: string;
  settingsFile?: string;
  sarif?: string;
  baseline: BaselineFiles;
  skips: string[];
  jobs?: number;
  budget: Budget;
}

export function readAudit(args: Arguments, { options, settings: { timeoutSeconds } }: Session): AuditOperands {
  const operands: Omit<AuditOperands, "budget"> = {
    folders: [],
    baseline: {},
    skips: [...options.skip],
  };
  const budget: Partial<Budget> = {};
  const number = (what: string, lowest: number, highest: number): number =>
    inRange(args, what, Number(args.require("number")), lowest, highest);
  while (!args.atEnd()) {
    if (takeBaselineOption(args, operands.baseline) || takeSarifOption(args, operands)) continue;
    if (args.option("base")) operands.base = args.rawWord();
    else if (args.option("settings")) operands.settingsFile = args.rawWord();
    else if (args.option("skip")) operands.skips.push(...readSkips(args));
    else if (args.option("jobs")) operands.jobs = number("The number of jobs", 1, MAX_JOBS);
    else if (args.option("seed")) budget.seed = number("Seed", 0, MAX_SEED);
    else if (args.option("seconds")) budget.fuzzSeconds = args.seconds();
    else if (args.option("cases")) budget.fuzzCases = number("The number of cases", 1, MAX_CASES);
    else if (args.option("limit")) budget.checkSeconds = args.seconds() || args.fail("The limit must be above 0");
    else if (args.match(/(?=--)/y)) args.fail(`audit has no option ${args.rawWord()}`);
    else operands.folders.push(args.rawWord());
  }
  if (operands.base !== undefined && operands.baseline.write !== undefined) {
    args.fail("--write-baseline records all findings, and --base gives only the new ones; leave one of them out");
  }
  const given = budget.fuzzSeconds ?? (budget.fuzzCases && Infinity);
  const [fuzzSeconds, mostFuzzSeconds] = given !== undefined
    ? [given, given]
    : FUZZ_SECONDS[operands.base === undefined ? "usual" : "withBase"];
  const fuzzing = { fuzzSeconds, mostFuzzSeconds, fuzzCases: Infinity, seed: SEED };
  return { ...operands, budget: { ...fuzzing, checkSeconds: CHECK_SECONDS, timeoutSeconds, ...budget } };
}
