// Finds where each value of a frozen agent comes from.
import type { Described } from "../harness/agent_model.ts";
import { takeBaseline } from "./baseline.ts";
import { type Change, CHANGES } from "./changes.ts";
import { Evidence, type Term } from "./evidence.ts";
import { type Edit, editOf, type Field, type SourceText } from "./fields/field.ts";
import { occurrencesOf, parseSources, wholeOf } from "./fields/parse.ts";
import type { Observer } from "./observer.ts";
import { constantOf, isLinear, type Origin, type OriginKind, type Origins } from "./origin.ts";
import { search } from "./search.ts";
import { hasMoved, metricsOf, movedIn, type Series } from "./snapshot.ts";
import { type Doubts, verifyTogether } from "./together.ts";
import type { Mode } from "./trials.ts";

const MANY_METRICS = 50;

export interface TraceOptions {
  /** Whether to seek also the text that strings come from, and the sources whose rows or words move a value. */
  followsText: boolean;
}

/** A step can only be a condition on the row, if the value has a field that it is linear in. */
function withoutConditions(terms: Term[]): Term[] {
  const isStep = ({ fit, points }: Term): boolean => !fit && new Set(points.map(({ value }) => value)).size <= 1;
  return terms.some(({ fit }): boolean => fit !== undefined) ? terms.filter((term) => !isStep(term)) : terms;
}

class Tracer {
  readonly #evidence = new Evidence();
  readonly #fields: Field[];
  readonly #sampled: Set<SourceText>;
  readonly #all: Series[];
  /** Those that a running copy keeps giving. */
  readonly #steady: Series[];
  readonly #external: Set<Series>;
  #doubts: Doubts = { historic: new Set(), curved: new Set() };

  constructor(private readonly observer: Observer) {
    ({ fields: this.#fields, sampled: this.#sampled } = parseSources(observer.frozen.sources));
    ({ all: this.#all, unsteady: this.#external } = takeBaseline(observer, this.#fields));
    this.#steady = this.#all.filter((series: Series): boolean => !this.#external.has(series));
  }

  #termsOf(series: Series): Term[] {
    return withoutConditions(this.#evidence.termsOf(series));
  }

  #isUntraced(series: Series): boolean {
    return this.#termsOf(series).length === 0;
  }

  /** Whether fields that have not been found may have a part in it. */
  #isOpen(series: Series): boolean {
    const terms = this.#termsOf(series);
    return terms.length === 0 || (isLinear(terms) && constantOf(series, terms) !== 0);
  }

  get #unread(): Field[] {
    const { read, untried } = this.#evidence;
    return this.#fields.filter((field: Field): boolean => !read.has(field) && !untried.has(field));
  }

  get #measures(): Field[] {
    const { read, selectors } = this.#evidence;
    return this.#fields.filter((field: Field): boolean => read.has(field) && !selectors.has(field));
  }

  #search(mode: Mode, change: Change, fields: Field[], watched: Series[], metrics?: Described[]): void {
    search(this.observer, { mode, change, fields, watched, metrics }, this.#evidence);
  }

  /** Each round costs a start, so it fetches only the metrics that move at all, if those need no company. */
  #searchInFresh(change: Change, fields: Field[], watched: Series[]): void {
    const { observer } = this;
    if (fields.length === 0 || watched.length === 0 || observer.isSpent) return;
    const snapshot = observer.lookFresh(fields.map((field, index): Edit => editOf(field, change(field, index))));
    const moved = snapshot ? movedIn(snapshot, watched) : watched;
    const some = metricsOf(moved);
    const isWorthIt = some.length > 0 && observer.frozen.metrics.length > MANY_METRICS;
    const isAlike = isWorthIt && movedIn(observer.lookFresh([], some), moved).length === 0;
    this.#search("fresh", change, fields, moved, isAlike ? some : observer.frozen.metrics);
  }

  searchRunning(): void {
    const steady = this.#steady;
    const { moved, erratic } = this.#evidence;
    this.#search("running", CHANGES.moderate, this.#fields, steady);
    // Some values are right only when other metrics are fetched with them.
    const lost = steady.filter((series) => erratic.has(series) || (moved.has(series) && this.#isUntraced(series)));
    for (const series of lost) erratic.delete(series);
    this.#search("running", CHANGES.moderate, [...this.#measures, ...this.#unread], lost, this.observer.frozen.metrics);
    const usable = steady.filter((series: Series): boolean => !erratic.has(series));
    for (const change of [CHANGES.large, CHANGES.toggle]) {
      this.#search("running", change, this.#measures, usable.filter((series) => this.#isOpen(series)));
      this.#search("running", change, this.#unread, usable);
    }
  }

  /** For what is read only once, and for the first of the values that change with each fetch. */
  searchFresh(): void {
    const { observer } = this;
    const read = new Set([...this.#evidence.read].map(({ source }): SourceText => source));
    const unseen = this.#unread.filter(({ source }): boolean => !read.has(source));
    const untraced = this.#all.filter((series: Series): boolean => this.#isUntraced(series));
    if (this.#fields.length === 0 || observer.isSpent || unseen.length + untraced.length === 0) return;
    const second = observer.lookFresh([]);
    for (const series of movedIn(second, untraced)) this.#external.add(series);
    const repeatable = new Set(second ? this.#all.filter((series) => !hasMoved(second, series)) : []);
    const others = [...this.#measures, ...this.#unread];
    this.#searchInFresh(CHANGES.moderate, others, untraced.filter((series) => repeatable.has(series)));
    const traced = [...repeatable.difference(new Set(untraced))];
    this.#searchInFresh(CHANGES.moderate, unseen, traced);
  }

  searchText(): void {
    const { sources } = this.observer.frozen;
    const tried = sources.filter((source: SourceText): boolean => !this.#sampled.has(source));
    const isWanted = (series: Series): boolean => !this.#external.has(series) && !this.#evidence.erratic.has(series);
    const strings = this.#steady.filter((series) => typeof series.base === "string" && isWanted(series));
    const places = occurrencesOf(new Set(strings.map(({ base }): string => base as string)), tried);
    const lacksText = (series: Series): boolean => this.#termsOf(series).every(({ numeral }) => numeral);
    this.#search("running", CHANGES.lastLetter, places, strings);
    this.#searchInFresh(CHANGES.lastLetter, places, strings.filter(lacksText));
    for (const series of strings) {
      const isOwnText = ({ field: { source, start, end }, numeral }: Term): boolean =>
        !numeral && source.text.slice(start, end) === series.base;
      const terms = this.#evidence.termsOf(series);
      this.#evidence.terms.set(series, terms.filter(terms.some(isOwnText) ? isOwnText : ({ numeral }) => numeral));
    }
    const untraced = this.#steady.filter((series: Series): boolean => isWanted(series) && this.#isUntraced(series));
    this.#search("running", CHANGES.emptying, tried.map(wholeOf), untraced);
  }

  verify(): void {
    const sums = this.#steady.map((series: Series): [Series, Term[]] => [series, this.#termsOf(series)]);
    this.#doubts = verifyTogether(this.observer, new Map(sums.filter(([, terms]): boolean => isLinear(terms))));
  }

  #kindOf(series: Series, terms: Term[]): OriginKind {
    const { unfinished, erratic } = this.#evidence;
    if (terms.length === 0) {
      if (this.#external.has(series) || erratic.has(series)) return "external";
      return unfinished.has(series) || this.#hasUntriedInstance(series) ? "unknown" : "constant";
    }
    if (this.#external.has(series) || this.#doubts.historic.has(series)) return "history";
    if (terms.every(({ numeral }): boolean => !numeral)) return "text";
    return isLinear(terms) && !this.#doubts.curved.has(series) ? "linear" : "nonlinear";
  }

  #hasUntriedInstance({ instance }: Series): boolean {
    return this.#sampled.size > 0 && instance !== "";
  }

  get origins(): Origins {
    const order = new Map(this.#fields.map((field: Field, index: number) => [field, index]));
    const { unfinished } = this.#evidence;
    const families = new Set([...this.#sampled].map(({ name }): string => name.replace(/\d+/g, "")));
    const isSampled = ({ field }: Term): boolean => families.has(field.source.name.replace(/\d+/g, ""));
    const origins = this.#all.map((series: Series): Origin => {
      const terms = this.#termsOf(series).toSorted((a, b) => (order.get(a.field) ?? 0) - (order.get(b.field) ?? 0));
      const isPartial = this.#isOpen(series) && (unfinished.has(series) || terms.some(isSampled));
      return { series, kind: this.#kindOf(series, terms), terms, isPartial };
    });
    const isComplete = unfinished.size === 0;
    const untried = [...this.#evidence.untried.difference(this.#evidence.read)];
    return { origins, fields: this.#fields, unread: this.#unread, untried, sampled: [...this.#sampled], isComplete };
  }
}

export function trace(observer: Observer, { followsText }: TraceOptions): Origins {
  const tracer = new Tracer(observer);
  tracer.searchRunning();
  tracer.searchFresh();
  tracer.verify();
  if (followsText) tracer.searchText();
  return tracer.origins;
}
