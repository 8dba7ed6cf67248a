// The values that two builds give otherwise on one input.
import { ValueType } from "../codec/constants.ts";
import type { Described } from "../harness/agent_model.ts";
import type { Observer } from "../origins/observer.ts";
import type { Scalar, Snapshot } from "../origins/snapshot.ts";
import { contractOf } from "../rules/breaking.ts";
import type { RuleName } from "../rules/table.ts";
import { type Agreement, agreeOn, type Difference } from "./agreement.ts";
import { type Age, type Both, both, editsFor, type Pair } from "./pair.ts";
import type { Variation } from "./variations.ts";

/** The same sum in another order is rounded otherwise. */
const TOLERANCE: Record<number, number> = { [ValueType.FLOAT]: 1e-5, [ValueType.DOUBLE]: 1e-11 };
/** Beyond this, a value has gone below zero, or has lost digits in a double. */
const WIDE_RANGE = { least: 2 ** 32, most: 2 ** 53 };

export interface ValueDifference extends Difference {
  metrics: Both<Described>;
  /** With portable paths. */
  instance: string;
  old: Scalar;
  /** Left out if it is lost. */
  new?: Scalar;
  /** Whether the new build did not survive the fetch. */
  isFatal?: boolean;
  variation: Variation;
}

export function ruleOf(difference: ValueDifference): RuleName {
  return difference.new === undefined ? "value-lost" : "value-changed";
}

function meansTheSame({ old, new: now }: Both<Described>): boolean {
  const contracts = [old, now].map(({ desc }) => contractOf(desc));
  const isText = ({ desc }: Described): boolean => desc.type === ValueType.STRING;
  return contracts[0].units === contracts[1].units && contracts[0].indom === contracts[1].indom &&
    isText(old) === isText(now);
}

/** Those of the old build's that the new one has under the same name, with values of the same kind. */
export function commonMetrics(pair: Pair): Both<Described>[] {
  const { inventory, described } = pair.new.frozen.survey.model;
  const byName = new Map(inventory.metrics.map((metric) => [metric.name, metric]));
  return pair.old.frozen.metrics.flatMap((old: Described): Both<Described>[] => {
    const named = byName.get(old.name);
    const desc = named && described.get(named.pmid)?.desc;
    return desc ? [{ old, new: { ...named, desc } }] : [];
  }).filter(meansTheSame);
}

function isSameValue(metrics: Both<Described>, old: Scalar, now: Scalar): boolean {
  if (typeof old === "string" || typeof now === "string") return old === now;
  const tolerance = Math.max(TOLERANCE[metrics.old.desc.type] ?? 0, TOLERANCE[metrics.new.desc.type] ?? 0);
  if (tolerance === 0) return String(old) === String(now);
  const error = Math.abs(Number(old) - Number(now));
  return Object.is(old, now) || error <= tolerance * Math.min(Math.abs(Number(old)), Math.abs(Number(now)));
}

/** A wide number counts only where the old build has carried it. */
function isTelling({ isWide }: Variation, old: Scalar): boolean {
  const size = Math.abs(Number(old));
  return !isWide || (size >= WIDE_RANGE.least && size < WIDE_RANGE.most);
}

export class ValueComparer {
  /** The names of the metrics that the old build has given a value for. */
  readonly valued: Set<string> = new Set();

  constructor(private readonly pair: Pair, private readonly observers: Both<Observer>) {}

  #look(age: Age, { edits, isLater }: Variation, metrics: Described[]): Snapshot | undefined {
    const observer = this.observers[age];
    const own = editsFor(this.pair, age, edits);
    if (!isLater) return observer.lookFresh(own, metrics);
    return observer.restart(metrics) && observer.look(own, metrics, true);
  }

  #valuesOf(age: Age, snapshot: Snapshot | undefined, { pmid }: Described): Map<string, Scalar> {
    const { portable } = this.pair[age];
    const entries = [...snapshot?.get(pmid) ?? []];
    return new Map(
      entries.map(([name, value]) => [portable(name), typeof value === "string" ? portable(value) : value]),
    );
  }

  #differencesOf(metrics: Both<Described>, views: Both<Snapshot | undefined>, variation: Variation): ValueDifference[] {
    const values = both((age) => this.#valuesOf(age, views[age], metrics[age]));
    const { name: metric } = metrics.old;
    const isFatal = views.new === undefined;
    if (values.old.size > 0) this.valued.add(metric);
    return [...values.old].flatMap(([instance, old]): ValueDifference[] => {
      const now = values.new.get(instance);
      const isSame = now !== undefined && (!this.pair.sharesReplies || isSameValue(metrics, old, now));
      if (isSame || !(isFatal || isTelling(variation, old))) return [];
      // A value that moves by itself can still be lost.
      const signature = JSON.stringify([metric, instance, isFatal, now === undefined || [String(old), String(now)]]);
      return [{ metric, metrics, instance, old, new: now, isFatal, variation, signature }];
    });
  }

  /** Both builds get the same requests, as an agent may count them. */
  compare(
    variation: Variation,
    common: Both<Described>[],
    isWanted: (difference: ValueDifference) => boolean,
  ): Agreement<ValueDifference> {
    return agreeOn(
      (age) => this.#look(age, variation, common.map((metrics): Described => metrics[age])),
      (views) => views.old && common.flatMap((each) => this.#differencesOf(each, views, variation)).filter(isWanted),
    );
  }

  /** One metric whose fetch the new build does not survive, or else the first of those that it takes. */
  fatalAmong(variation: Variation, common: Both<Described>[]): Both<Described> {
    const halves = [common.slice(0, common.length >> 1), common.slice(common.length >> 1)];
    const isFatal = (half: Both<Described>[]): boolean => !this.#look("new", variation, half.map((each) => each.new));
    const fatal = common.length > 1 && !this.observers.new.isSpent ? halves.find(isFatal) : undefined;
    return fatal ? this.fatalAmong(variation, fatal) : common[0];
  }
}
