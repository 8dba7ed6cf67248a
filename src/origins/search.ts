// Finds the fields that each value follows, by halving the fields that are changed, and then measures each factor.
import type { Described } from "../harness/agent_model.ts";
import { shapeOf } from "../inputs/damage/fields.ts";
import { type Change, directionOf, LADDERS, suited } from "./changes.ts";
import type { Evidence, Term } from "./evidence.ts";
import { type Edit, editOf, type Field } from "./fields/field.ts";
import { addedIn, inOtherRadix, type Numeral, outgrows, spell, wholePartOf } from "./fields/numerals.ts";
import { fitOf, liesOn, type Point } from "./fit.ts";
import type { Observer } from "./observer.ts";
import { hasMoved, type Series, type Snapshot, valueIn } from "./snapshot.ts";
import { type Mode, Trials } from "./trials.ts";

/** Enough to get round a few fields that the agent cannot live without, and not to search through its own code. */
const MOST_DEATHS = { running: 48, fresh: 16 };

/** The points of each value that a field moves. */
type Curves = Map<Series, Point[]>;

/** Equal for the rows of one column, and for files alike, as one metric reads them. */
function columnKey({ metric }: Series, { source, name }: Field): string {
  return `${metric.pmid} ${shapeOf(source.name)} ${name}`;
}

class Search {
  readonly trials: Trials;
  /** By `columnKey`: a term that has been measured, and is linear. */
  readonly #measured = new Map<string, Term>();
  /** Fields that some value did not follow in a straight line. */
  readonly #doubtful = new Map<Field, [Edit, Series[]]>();
  #deaths = 0;

  constructor(observer: Observer, { mode, metrics }: Question, private readonly evidence: Evidence) {
    this.trials = new Trials(observer, mode, metrics);
  }

  #movedIn(snapshot: Snapshot, watched: Series[]): Series[] {
    return watched.filter((series: Series): boolean => !this.trials.erratic.has(series) && hasMoved(snapshot, series));
  }

  narrow(fields: Field[], edits: Edit[], watched: Series[]): void {
    const conclude = (snapshot: Snapshot | undefined): void => {
      if (!snapshot && ++this.#deaths > MOST_DEATHS[this.trials.mode]) {
        return fields.forEach((field: Field): void => void this.evidence.untried.add(field));
      }
      const moved = snapshot ? this.#movedIn(snapshot, watched) : watched;
      if (snapshot) { for (const series of moved) this.evidence.moved.add(series); }
      if (fields.length === 1) {
        if (!snapshot) this.evidence.untried.add(fields[0]);
        else if (!this.#adopt(fields[0], edits[0], moved, snapshot)) this.#confirm(fields[0], edits[0], moved);
        return;
      }
      const half = fields.length >> 1;
      this.narrow(fields.slice(0, half), edits.slice(0, half), moved);
      this.narrow(fields.slice(half), edits.slice(half), moved);
    };
    this.trials.add({ fields, edits, watched, conclude });
  }

  /** Returns whether each value has moved just as it does with another row, so that there is nothing to measure. */
  #adopt(field: Field, edit: Edit, moved: Series[], snapshot: Snapshot): boolean {
    const terms = moved.map((series: Series): Term | undefined => {
      const like = this.#measured.get(columnKey(series, field));
      const { numeral } = field;
      if (!like || !numeral || like.numeral!.radix !== numeral.radix) return undefined;
      const point = { added: addedIn(numeral, edit.text), value: valueIn(snapshot, series) };
      const fit = { factor: like.fit!.factor, count: 1 };
      return liesOn(series, point, fit.factor) ? { ...like, field, numeral, fit, points: [point], edit } : undefined;
    });
    if (terms.length === 0 || terms.includes(undefined)) return false;
    this.evidence.read.add(field);
    moved.forEach((series: Series, index: number): void => this.evidence.add(series, terms[index]!));
    return true;
  }

  /** A value from elsewhere may have moved by chance, or with another trial of the same round. */
  #confirm(field: Field, edit: Edit, watched: Series[]): void {
    const conclude = (snapshot: Snapshot | undefined): void => {
      const moved = snapshot ? this.#movedIn(snapshot, watched) : [];
      if (moved.length === 0) return;
      this.evidence.read.add(field);
      if (field.numeral) return this.#measure(field, edit, moved);
      const needsRestart = this.trials.mode === "fresh";
      for (const series of moved) this.evidence.add(series, { field, points: [], edit, needsRestart });
    };
    this.trials.addFirst({ fields: [field], edits: [edit], watched, conclude });
  }

  #climb(field: Field, numeral: Numeral, steps: bigint[], curves: Curves, then: () => void): void {
    const direction = directionOf(numeral);
    const fits = (added: bigint): boolean =>
      !outgrows(numeral, added) && (added > 0n || wholePartOf(numeral) >= -added);
    const usable = steps.map((step: bigint): bigint => suited(step, numeral) * direction).filter(fits);
    let left = usable.length;
    if (left === 0) return then();
    for (const added of usable.toReversed()) {
      const conclude = (snapshot: Snapshot | undefined): void => {
        for (const [series, points] of curves) {
          points.push({ added, value: snapshot && valueIn(snapshot, series) });
          points.sort((a, b): number => Number((a.added - b.added) * direction));
        }
        if (--left === 0) then();
      };
      const edits = [editOf(field, spell(numeral, added))];
      this.trials.addFirst({ fields: [field], edits, watched: [...curves.keys()], conclude });
    }
  }

  #plot(field: Field, numeral: Numeral, watched: Series[], then: (curves: Curves) => void): void {
    const [low, high] = LADDERS[this.trials.mode === "fresh" ? "fresh" : "running"];
    const curves: Curves = new Map(watched.map((series: Series) => [series, []]));
    const mayBeLinear = ([series, points]: [Series, Point[]]): boolean =>
      typeof series.base !== "string" && points.every(({ value }): boolean => value !== undefined) &&
      (points.at(-2)?.value === series.base || points.at(-1)?.value !== points.at(-2)?.value);
    this.#climb(field, numeral, low, curves, (): void => {
      this.#climb(field, numeral, [...curves].some(mayBeLinear) ? high : [], curves, (): void => then(curves));
    });
  }

  #record(field: Field, numeral: Numeral, edit: Edit, curves: Curves): void {
    const needsRestart = this.trials.mode === "fresh";
    const isGone = (points: Point[]): boolean => points.slice(0, 3).every(({ value }): boolean => value === undefined);
    const isMeasure = curves.entries().some(([series, points]): boolean => fitOf(series, points) !== undefined);
    if (!isMeasure && curves.values().some(isGone)) return void this.evidence.selectors.add(field);
    for (const [series, points] of curves) {
      if (isGone(points)) continue;
      const term = { field, numeral, fit: fitOf(series, points), points, edit, needsRestart };
      this.evidence.add(series, term);
      const moderate = points.filter(({ added }): boolean => added < 1n << 20n);
      if (term.fit && term.fit.count >= moderate.length) this.#measured.set(columnKey(series, field), term);
      else if (new Set(moderate.map(({ value }) => value)).size > 1) {
        this.#doubtful.set(field, [edit, [...curves.keys()]]);
      }
    }
  }

  /** In a product with 0, the other factor moves nothing alone, and so may have been changed in the same round. */
  measureDoubtfulAgain(): void {
    if (this.trials.mode === "fresh") return;
    for (const [field, [edit, watched]] of this.#doubtful) this.#measure(field, edit, watched);
  }

  /** Digits alone do not tell whether the agent reads them as decimal or as hex. */
  #measure(field: Field, edit: Edit, watched: Series[]): void {
    const reachOf = (curves: Curves): number =>
      Math.max(...curves.entries().map(([series, points]): number => fitOf(series, points)?.count ?? 0));
    const isSloped = (points: Point[]): boolean => new Set(points.map(({ value }) => value)).size > 2;
    this.#plot(field, field.numeral!, watched, (curves: Curves): void => {
      const other = reachOf(curves) < 3 && curves.values().some(isSloped) ? inOtherRadix(field.numeral!) : undefined;
      if (!other) return this.#record(field, field.numeral!, edit, curves);
      this.#plot(field, other, watched, (others: Curves): void => {
        if (reachOf(others) > reachOf(curves)) this.#record(field, other, edit, others);
        else this.#record(field, field.numeral!, edit, curves);
      });
    });
  }
}

export interface Question {
  mode: Mode;
  change: Change;
  fields: Field[];
  watched: Series[];
  /** What is fetched. Left out, only the metrics that are watched at the time. */
  metrics?: Described[];
}

/** Adds to `evidence` which of the values follow which of the fields. */
export function search(observer: Observer, question: Question, evidence: Evidence): void {
  const { change, fields, watched } = question;
  const search = new Search(observer, question, evidence);
  // A row that has lost its key may hide the changes of its other fields.
  for (const group of Map.groupBy(fields, ({ isLeading }): boolean => isLeading === true).values()) {
    search.narrow(group, group.map((field, index): Edit => editOf(field, change(field, index))), watched);
  }
  const { trials } = search;
  trials.run();
  search.measureDoubtfulAgain();
  trials.run();
  for (const series of trials.unfinished) evidence.unfinished.add(series);
  for (const field of trials.untriedFields) evidence.untried.add(field);
  for (const series of trials.erratic) evidence.erratic.add(series);
  for (const series of trials.lasting) evidence.lasting.add(series);
}
