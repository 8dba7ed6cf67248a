// Compares a new build of an agent with an old one, on one frozen input and on variations of it.
import { Findings } from "../findings/findings.ts";
import type { Emit, Outcome } from "../findings/outcome.ts";
import type { Selection } from "../findings/selection.ts";
import type { Described } from "../harness/agent_model.ts";
import { type Untested, untested } from "../harness/untested.ts";
import { parseSources } from "../origins/fields/parse.ts";
import type { Field } from "../origins/fields/field.ts";
import { Observer } from "../origins/observer.ts";
import type { Series, Snapshot } from "../origins/snapshot.ts";
import { BREAKING_RULES } from "../rules/catalogue/breaking.ts";
import { BUILD_RULES } from "../rules/catalogue/builds.ts";
import { RULES } from "../rules/table.ts";
import { listText } from "../system/lists.ts";
import { traceBoth } from "./account.ts";
import { agreeOn } from "./agreement.ts";
import { namesBuild, offerBreach, valueBreach } from "./breaches.ts";
import { type Offer, readOffer } from "./offer.ts";
import { joinChanges, offerChanges } from "./offer_changes.ts";
import { type Age, type Both, both, type ComparedBuild, freezeBoth, type Pair } from "./pair.ts";
import { commonMetrics, ValueComparer, type ValueDifference } from "./values.ts";
import { FROZEN, spoilersAmong, type Variation, variationsOf } from "./variations.ts";

export const DEFAULT_SECONDS = 60;
export const COMPARED_RULES: readonly string[] = Object.keys({ ...BREAKING_RULES, ...BUILD_RULES });
const VALUE_RULES = ["value-changed", "value-lost"];
/** Of the time: the most for finding the fields that hide values, and for tracing the values that differ. */
const SHARES = { spoilers: 0.1, tracing: 0.4 };
const NAMED = 3;

export interface CompareOptions {
  subtrees: string[];
  selection: Selection;
  /** No variation begins after these. The frozen input is compared in any case. */
  seconds: number;
  /** What names the old build to the command `compare`. */
  operand: string;
}

export interface Compared extends Outcome {
  /** The old build's metrics, those whose values were compared, and the inputs that they were compared on. */
  extent: { metrics: number; valued: number; inputs: number };
}

function seriesIn(snapshot: Snapshot | undefined, metrics: Described[]): Series[] {
  return metrics.flatMap((metric: Described): Series[] =>
    [...snapshot?.get(metric.pmid) ?? []].map(([instance, base]): Series => ({ metric, instance, base }))
  );
}

function keyOf({ metric, instance }: ValueDifference): string {
  return `${metric} ${instance}`;
}

function ruleOf(difference: ValueDifference): string {
  return difference.new === undefined ? "value-lost" : "value-changed";
}

class Comparison implements Disposable {
  readonly #findings: Findings;
  readonly #observers: Both<Observer>;
  readonly #values: ValueComparer;
  readonly #gaps: Untested[] = [];
  readonly #notes: string[] = [];
  readonly #differences: ValueDifference[] = [];
  /** By `keyOf`: the values that differ between two runs of one build. */
  readonly #unsteady = new Map<string, string>();
  /** Those that both builds can be asked for. */
  #common: Both<Described>[];
  #offers: Partial<Both<Offer>> = {};
  #inputs = 0;

  constructor(
    private readonly pair: Pair,
    private readonly options: CompareOptions,
    private readonly deadline: number,
    private readonly progress: () => void,
  ) {
    const { broken } = pair.new.frozen.survey;
    this.#findings = new Findings(options.selection, RULES);
    this.#common = commonMetrics(pair).filter((metrics): boolean => !broken.has(metrics.new.pmid));
    this.#observers = both((age): Observer => this.#observerOf(age, Infinity));
    this.#values = new ValueComparer(pair, this.#observers);
  }

  #observerOf(age: Age, deadline: number): Observer {
    const metrics = this.#common.map((each): Described => each[age]);
    return new Observer({ ...this.pair[age].frozen, metrics }, { deadline, progress: this.progress });
  }

  /** The old build's values on the frozen input. An agent that reads in a thread gets time for that from now on. */
  settle(): Series[] {
    const { old } = this.#observers;
    const { metrics } = old.frozen;
    if (metrics.length === 0) return [];
    const first = seriesIn(old.restart(), metrics);
    const later = seriesIn(old.look([], metrics, true), metrics);
    for (const observer of Object.values(this.#observers)) observer.isLagging = later.length > first.length;
    return old.isLagging ? later : first;
  }

  compareOffers(): void {
    const { pair } = this;
    const look = (age: Age): Offer | undefined => this.#offers[age] = readOffer(pair[age], this.#observers[age]);
    const { lasting, isKnown } = agreeOn(look, ({ old, new: now }) => {
      const changes = old && now && offerChanges({ old, new: now });
      return changes?.filter(({ rule, metric }): boolean => this.options.selection.includes(rule, metric));
    });
    for (const change of joinChanges(lasting)) this.#findings.add(offerBreach(pair, change));
    const rules = isKnown ? [] : COMPARED_RULES.filter((rule: string): boolean => !VALUE_RULES.includes(rule));
    this.#gaps.push(...untested("rules", rules, "copies of a build kept failing", "Run `check` on each build."));
  }

  #isWanted(difference: ValueDifference, reported: ReadonlySet<string>): boolean {
    const { metric, instance, isFatal } = difference;
    const isListed = (age: Age) => this.#offers[age]?.get(metric)?.instances.has(instance);
    // That is the loss of an instance.
    if (!isFatal && isListed("old") && isListed("new") === false) return false;
    return !this.#unsteady.has(keyOf(difference)) && !reported.has(`${ruleOf(difference)} ${metric}`) &&
      this.options.selection.includes(ruleOf(difference), metric);
  }

  /** Returns whether the old build could be run on it. */
  #compareOn(variation: Variation, common: Both<Described>[] = this.#common): boolean {
    const reported = new Set(this.#differences.map((each): string => `${ruleOf(each)} ${each.metric}`));
    const { lasting, passing, isKnown } = this.#values.compare(variation, common, (d) => this.#isWanted(d, reported));
    for (const each of passing) if (!each.isFatal) this.#unsteady.set(keyOf(each), each.metric);
    const fatal = lasting[0]?.isFatal ? this.#values.fatalAmong(variation, common) : undefined;
    const own = lasting.filter(({ metrics }): boolean => !fatal || metrics === fatal);
    for (const each of own.length > 0 ? own : lasting.slice(0, 1)) this.#differences.push(each);
    if (fatal) this.#common = this.#common.filter((metrics): boolean => metrics !== fatal);
    return isKnown;
  }

  #spoilersAmong(fields: Field[], series: Series[]): Set<Field> {
    using observer = this.#observerOf("old", performance.now() + this.options.seconds * SHARES.spoilers * 1000);
    observer.isLagging = this.#observers.old.isLagging;
    return spoilersAmong(fields, series, observer);
  }

  compareValues(series: Series[]): void {
    const { pair } = this;
    const broken = commonMetrics(pair).filter((metrics): boolean =>
      pair.new.frozen.survey.broken.has(metrics.new.pmid)
    );
    for (const metrics of broken.slice(0, NAMED)) this.#compareOn(FROZEN, [metrics]);
    if (this.#common.length === 0 || !this.#compareOn(FROZEN)) return;
    this.#inputs++;
    const { fields, sampled } = parseSources(pair.sharesReplies ? pair.sources : []);
    const missed = { late: 0, failed: 0 };
    for (const variation of variationsOf(fields, this.#spoilersAmong(fields, series))) {
      if (performance.now() > this.deadline) missed.late++;
      else if (this.#common.length > 0 && !this.#observers.old.isSpent && this.#compareOn(variation)) this.#inputs++;
      else missed.failed++;
    }
    const partly = listText([...sampled].map(({ name }): string => name), NAMED);
    if (partly) this.#notes.push(`of many rows or files alike, only some were varied: ${partly}`);
    if (missed.failed > 0) this.#notes.push(`the old build did not survive ${missed.failed} of the varied inputs`);
    if (missed.late > 0) {
      this.#notes.push(
        `there was no time for ${missed.late} of the varied inputs; name fewer metrics, or give --seconds`,
      );
    }
  }

  reportValues(): void {
    const { pair, options: { seconds, operand } } = this;
    const groups = [...Map.groupBy(this.#differences, (each): string => `${ruleOf(each)} ${each.metric}`).values()];
    const changed = groups.map(([first]) => first).filter((first): boolean => first.new !== undefined);
    const originsOf = traceBoth(pair, changed, seconds * SHARES.tracing, this.progress);
    const ofBuild = groups.filter(([first]): boolean => namesBuild(first, originsOf(first)));
    for (const group of groups.filter((each): boolean => !ofBuild.includes(each))) {
      this.#findings.add(valueBreach(pair, group, originsOf(group[0]), operand));
    }
    const names = listText(ofBuild.map(([{ metric }]): string => metric), NAMED);
    if (names) this.#notes.push(`what tells one build from the other was left out: ${names}`);
  }

  get outcome(): Compared {
    const { valued } = this.#values;
    const { pair: { old, sharesReplies }, options: { selection } } = this;
    const names = [...old.frozen.survey.model.described.values()].map(({ name }): string => name);
    const reported = new Set(this.#findings.all.map(({ subject }): string => subject));
    const valueless = names.filter((name: string): boolean => !valued.has(name) && !reported.has(name));
    const gaps = [
      ...untested(
        "metrics",
        valueless,
        "gave no number or string to compare",
        "Give the agent their source, or `feed` one.",
      ),
      ...untested(
        "metrics",
        [...new Set(this.#unsteady.values())],
        "differ between two runs of one build",
        "Test them with `expect`.",
      ),
      ...untested(
        "rules",
        sharesReplies ? [] : ["value-changed"],
        "the builds ask their servers for different things",
        "`feed` both a `capture` that answers either.",
      ),
    ];
    return {
      findings: this.#findings.all,
      notes: this.#notes,
      untested: [...this.#gaps, ...selection.includes("value-changed") ? gaps : []],
      extent: { metrics: names.length, valued: valued.size, inputs: this.#inputs },
    };
  }

  [Symbol.dispose](): void {
    for (const observer of Object.values(this.#observers)) observer[Symbol.dispose]();
  }
}

/** Throws an OpenError, an InputError or an InventoryError if a build cannot be run, entered or listed. */
export function compare(builds: Both<ComparedBuild>, options: CompareOptions, emit: Emit): Compared {
  const deadline = performance.now() + options.seconds * 1000;
  let subject = "the input";
  const progress = (): void => emit({ kind: "progress", subject });
  const pair = freezeBoth(builds, { subtrees: options.subtrees, hurryAt: deadline, progress });
  using comparison = new Comparison(pair, options, deadline, progress);
  const series = comparison.settle();
  subject = "names, instances and labels";
  comparison.compareOffers();
  subject = "values";
  comparison.compareValues(series);
  subject = "the origins of values";
  comparison.reportValues();
  const { outcome } = comparison;
  for (const finding of outcome.findings) emit({ kind: "finding", finding });
  return outcome;
}
