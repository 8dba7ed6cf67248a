// Goes through the inputs, and collects the values that two builds give otherwise.
import type { Selection } from "../findings/selection.ts";
import type { Described } from "../harness/agent_model.ts";
import { parseSources } from "../origins/fields/parse.ts";
import { type Limits, Observer } from "../origins/observer.ts";
import type { Series, Snapshot } from "../origins/snapshot.ts";
import { listText } from "../system/lists.ts";
import type { Offer } from "./offer.ts";
import { type Age, type Both, both, type Pair } from "./pair.ts";
import { commonMetrics, ruleOf, ValueComparer, type ValueDifference } from "./values.ts";
import { FROZEN, spoilersAmong, survivable, type Variation, variationsOf } from "./variations.ts";

/** So many variations are tried however late it is, so that a busy machine passes no exchange of fields. */
const LEAST_VARIATIONS = 2;
/** For each search for the changes that hide values. */
const ASIDE_SECONDS = 5;
/** Each costs a dozen copies. */
const MOST_BROKEN = 3;
const NAMED_SOURCES = 3;

function seriesIn(snapshot: Snapshot | undefined, metrics: Described[]): Series[] {
  return metrics.flatMap((metric: Described): Series[] =>
    [...snapshot?.get(metric.pmid) ?? []].map(([instance, base]): Series => ({ metric, instance, base }))
  );
}

function keyOf({ metric, instance }: ValueDifference): string {
  return `${metric} ${instance}`;
}

export class ValueSearch implements Disposable {
  readonly observers: Both<Observer>;
  /** By rule and metric: those of the first input that showed any. */
  readonly found: Map<string, ValueDifference[]> = new Map();
  /** The metrics of the values that differ between two runs of one build, by `keyOf`. */
  readonly unsteady: Map<string, string> = new Map();
  readonly notes: string[] = [];
  readonly comparer: ValueComparer;
  /** How many were compared on. */
  inputs = 0;
  /** Those that both builds can be asked for, and those whose fetch ends the new one. */
  #common: Both<Described>[];
  readonly #broken: Both<Described>[];
  #series: Series[] = [];
  #offers: Partial<Both<Offer>> = {};

  constructor(private readonly pair: Pair, private readonly selection: Selection, private readonly limits: Limits) {
    const isBroken = (metrics: Both<Described>): boolean => pair.new.frozen.survey.broken.has(metrics.new.pmid);
    const common = commonMetrics(pair);
    this.#broken = common.filter(isBroken);
    this.#common = common.filter((metrics): boolean => !isBroken(metrics));
    this.observers = both((age): Observer => this.#observerOf(age, Infinity));
    this.comparer = new ValueComparer(pair, this.observers);
  }

  #observerOf(age: Age, deadline: number): Observer {
    const metrics = this.#common.map((each): Described => each[age]);
    return new Observer({ ...this.pair[age].frozen, metrics }, { ...this.limits, deadline });
  }

  /** Call it first. An agent that reads in a thread gets time for that from then on. */
  settle(): void {
    const { old } = this.observers;
    const { metrics } = old.frozen;
    if (metrics.length === 0) return;
    const first = seriesIn(old.restart(), metrics);
    const later = seriesIn(old.look([], metrics, true), metrics);
    for (const observer of Object.values(this.observers)) observer.isLagging = later.length > first.length;
    this.#series = old.isLagging ? later : first;
  }

  #isWanted(difference: ValueDifference): boolean {
    const { metric, instance, isFatal } = difference;
    const rule = ruleOf(difference);
    const isListed = (age: Age): boolean | undefined => this.#offers[age]?.get(metric)?.instances.has(instance);
    const isInstanceLost = !isFatal && isListed("old") && isListed("new") === false;
    if (isInstanceLost || this.unsteady.has(keyOf(difference))) return false;
    return !this.found.has(`${rule} ${metric}`) && this.selection.includes(rule, metric);
  }

  /** Returns whether the old build could be run on it. */
  #compareOn(variation: Variation, common: Both<Described>[] = this.#common): boolean {
    const { lasting, passing, isKnown } = this.comparer.compare(variation, common, (each) => this.#isWanted(each));
    for (const each of passing) if (!each.isFatal) this.unsteady.set(keyOf(each), each.metric);
    const fatal = lasting[0]?.isFatal ? this.comparer.fatalAmong(variation, common) : undefined;
    const own = lasting.filter(({ metrics }): boolean => !fatal || metrics === fatal);
    const told = own.length > 0 ? own : lasting.slice(0, 1);
    for (const group of Map.groupBy(told, (each): string => `${ruleOf(each)} ${each.metric}`)) this.found.set(...group);
    if (fatal) this.#common = this.#common.filter((metrics): boolean => metrics !== fatal);
    return isKnown;
  }

  /** On copies of the old build of its own, so that its hangs do not end the search. */
  #aside<Answer>(experiment: (observer: Observer) => Answer): Answer {
    using observer = this.#observerOf("old", performance.now() + ASIDE_SECONDS * 1000);
    observer.isLagging = this.observers.old.isLagging;
    return experiment(observer);
  }

  #compareOnAllOrPart(variation: Variation): boolean {
    if (this.#compareOn(variation)) return true;
    const edits = this.#aside((observer: Observer) => survivable(variation.edits, observer));
    return edits.length > 0 && this.#compareOn({ ...variation, edits });
  }

  /** The values of an instance that `offers` show to be lost are left out. */
  run(offers: Partial<Both<Offer>>): void {
    const { pair, notes } = this;
    this.#offers = offers;
    for (const metrics of this.#broken.slice(0, MOST_BROKEN)) this.#compareOn(FROZEN, [metrics]);
    if (this.#common.length === 0 || !this.#compareOn(FROZEN)) return;
    this.inputs++;
    const { fields, sampled } = parseSources(pair.sharesReplies ? pair.sources : []);
    const spoilers = this.#aside((observer: Observer) => spoilersAmong(fields, this.#series, observer));
    const missed = { late: 0, failed: 0 };
    for (const [index, variation] of variationsOf(fields, spoilers).entries()) {
      if (this.#common.length === 0) break;
      if (index >= LEAST_VARIATIONS && performance.now() > this.limits.deadline) missed.late++;
      else if (this.#compareOnAllOrPart(variation)) this.inputs++;
      else missed.failed++;
    }
    const partly = listText([...sampled].map(({ name }): string => name), NAMED_SOURCES);
    if (partly) notes.push(`of many rows or files alike, only some were varied: ${partly}`);
    if (missed.failed > 0) notes.push(`the old build did not survive ${missed.failed} of the varied inputs`);
    if (missed.late > 0) notes.push(`the time did not suffice for ${missed.late} of the varied inputs`);
  }

  [Symbol.dispose](): void {
    for (const observer of Object.values(this.observers)) observer[Symbol.dispose]();
  }
}
