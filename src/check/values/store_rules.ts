// What a store must do, with allowance for triggers and resets.
import { INTEGER_RANGES, ValueType } from "../../codec/constants.ts";
import type { Described } from "../../harness/agent_model.ts";
import { refusalText } from "../../harness/error_codes.ts";
import type { Severity } from "../../harness/symptoms/symptom.ts";
import type { Scalar } from "../../origins/snapshot.ts";
import { quote } from "../../output/escape.ts";
import type { RuleName } from "../../rules/table.ts";
import { isCumulative } from "./evidence.ts";
import type { Change, StoreTrial } from "./store_trials.ts";

const ACTION =
  /reset|clear|trigger|flush|reload|refresh|restart|purge|rescan|\b(zero|add|remove|delete|start|stop|kick|run|command)s?\b|any value|write.only|ignored/i;
const SETTING = /\b(set|sets|setting|level|limit|interval|threshold|size|debug|timeout|period|delay)\b/i;
const LONG_TEXT = "a-longer-text-".repeat(6);

export interface StoreVerdict {
  rule: RuleName;
  seen: string;
  severity?: Severity;
  /** Another metric that the commands should fetch. */
  other?: Described;
}

function shown(value: Scalar | undefined): string {
  return typeof value === "string" ? quote(value) : String(value ?? "nothing");
}

export function isSame(stored: Scalar, read: Scalar | undefined, type: number): boolean {
  return type === ValueType.FLOAT ? Math.fround(Number(stored)) === read : String(stored) === String(read);
}

/** Values near its own first, and then those that a check of the range may refuse. */
export function candidatesFor(own: Scalar, type: number): Scalar[] {
  if (typeof own === "string") return [...new Set([`${own}x`, "1", "", LONG_TEXT])].filter((text) => text !== own);
  if (!(type in INTEGER_RANGES)) {
    return [Number(own) + 1, Number(own) + 0.25, 0, -1.5, 1e9].filter((each) => each !== own);
  }
  const [lowest, highest] = INTEGER_RANGES[type];
  const number = BigInt(own);
  const all = [number + 1n, number - 1n, number + 37n, 0n, 1n, 70_001n, -1n, (1n << 32n) + 5n, highest];
  return [...new Set(all)].filter((each: bigint): boolean => each !== number && each >= lowest && each <= highest);
}

function changeText({ metric, inst, from, to }: Change): string {
  return `${metric.name}${inst < 0 ? "" : ` [${inst}]`} went from ${shown(from)} to ${shown(to)}`;
}

function judgeRefused(
  { metric, stored, code, isSteady, before, after, changes }: StoreTrial,
): StoreVerdict | undefined {
  const refusal = `storing ${shown(stored)} gave ${refusalText(code!)}`;
  if (isSteady && !Object.is(before, after)) {
    return {
      rule: "store-refused-change",
      seen: `${refusal}, and the value went from ${shown(before)} to ${shown(after)}`,
    };
  }
  // The agent may count its requests and its errors.
  const change = changes.find((each) =>
    each.metric === metric || (Number(each.from) !== Number(each.to) - 1 && isSame(stored, each.to, metric.desc.type))
  );
  const severity = change?.metric === metric ? "error" : "warning";
  return change &&
    { rule: "store-refused-change", seen: `${refusal}, and ${changeText(change)}`, severity, other: change.metric };
}

function isCutTo32Bits({ stored, after }: StoreTrial): boolean {
  if (typeof stored !== "bigint" || stored !== (1n << 32n) + 5n) return false;
  return Number(after) === 5;
}

/** `readsBack` says whether some other value has come back. `words` are the metric's name and help. */
function judgeAccepted(trial: StoreTrial, readsBack: boolean, words: string): StoreVerdict | undefined {
  const { metric, stored, before, after, changes, isSteady } = trial;
  const { type } = metric.desc;
  const rule = "store-lost";
  const seen = `after storing ${shown(stored)} it is ${shown(after)}`;
  const taker = changes.find(({ from, to }) => isSame(stored, to, type) && Number(from) !== Number(to) - 1);
  if (!isSteady || isSame(stored, after, type)) return undefined;
  if (isCutTo32Bits(trial) && readsBack) return { rule, seen };
  const isAction = ACTION.test(words) || isCumulative(metric);
  const isIgnored = Object.is(before, after);
  if (isIgnored && taker && !readsBack && (taker.metric === metric || !isAction)) {
    const severity = taker.metric === metric || Number(before) !== 0 ? "error" : "warning";
    return { rule, seen: `${seen}, and ${changeText(taker)}`, severity, other: taker.metric };
  }
  if (isAction) return undefined;
  // It may be kept to a range, or be a switch.
  if (readsBack) {
    return typeof stored === "string" && stored === LONG_TEXT && after && stored.startsWith(String(after))
      ? { rule, seen, severity: "warning" }
      : undefined;
  }
  const isEmpty = !after || Number(after) === 0;
  if (isEmpty && (!isIgnored || changes.length > 0 || !SETTING.test(words))) return undefined;
  return { rule, seen, severity: "warning" };
}

/** What one trial shows, in the light of all those of the same place. The first of them stored its own value. */
export function judgeStore(trial: StoreTrial, all: StoreTrial[], words: string): StoreVerdict | undefined {
  const { type } = trial.metric.desc;
  const comesBack = ({ code, stored, before, after }: StoreTrial): boolean =>
    code === undefined && isSame(stored, after, type) && !Object.is(before, after);
  const readsBack = all.some(comesBack);
  if (trial.code === undefined) return judgeAccepted(trial, readsBack, words);
  const changed = judgeRefused(trial);
  if (changed || trial !== all[0] || !readsBack || !trial.isSteady) return changed;
  const seen = `it is ${shown(trial.stored)}, and storing that gave ${refusalText(trial.code)}; ${
    shown(all.find(comesBack)!.stored)
  } was accepted`;
  // 0 or an empty text may stand for "not set yet".
  const isUnset = !trial.stored || Number(trial.stored) <= 0 || ACTION.test(words);
  return { rule: "store-own-value", seen, severity: isUnset ? "warning" : "error" };
}
