// Runs many changes of the input in few fetches: changes that can move no value in common are made at once.
import type { Described } from "../harness/agent_model.ts";
import type { Edit, Field } from "./fields/field.ts";
import type { Observer } from "./observer.ts";
import { hasMoved, metricsOf, type Series, type Snapshot, valueIn } from "./snapshot.ts";

/** So many waiting trials are looked at for one round. */
const MOST_CONSIDERED = 4000;

/** One copy for all rounds, or a new one for each. */
export type Mode = "running" | "fresh";

export interface Trial {
  edits: Edit[];
  /** The fields that the edits change. */
  fields: Field[];
  /** Of all that the waiting trials watch, those that the edits may move. */
  watched: Series[];
  /** Gets nothing if the copy did not survive the edits. */
  conclude(snapshot: Snapshot | undefined): void;
}

export class Trials {
  /** Those that a copy does not give on the frozen input, when it is asked for fewer metrics or after a while. */
  readonly erratic: Set<Series> = new Set();
  /** Those that did not go back when the input did. */
  readonly lasting: Set<Series> = new Set();
  /** Those that have gone back at once, and so need no fetch between two rounds. */
  readonly #returning = new Set<Series>();
  #waiting: Trial[] = [];

  /** Each round fetches `metrics`, or else only those that it watches. */
  constructor(private readonly observer: Observer, readonly mode: Mode, private readonly metrics?: Described[]) {}

  /** Those that the trials which were never run would have watched. */
  get unfinished(): Set<Series> {
    return new Set(this.#waiting.flatMap(({ watched }): Series[] => watched));
  }

  get untriedFields(): Field[] {
    return this.#waiting.flatMap(({ fields }): Field[] => fields);
  }

  /** Wide trials run before the narrow ones that come of them, or few could share a round. */
  add(trial: Trial): void {
    if (trial.watched.length > 0 && trial.edits.length > 0) this.#waiting.push(trial);
  }

  addFirst(trial: Trial): void {
    if (trial.watched.length > 0) this.#waiting.unshift(trial);
  }

  #takeRound(): Trial[] {
    const considered = this.#waiting.splice(0, MOST_CONSIDERED);
    const taken = new Set<Series | Field>();
    const isTaken = (each: Series | Field): boolean => taken.has(each);
    const round: Trial[] = [];
    const left: Trial[] = [];
    for (const trial of considered) {
      const isFree = !trial.watched.some(isTaken) && !trial.fields.some(isTaken);
      (isFree ? round : left).push(trial);
      if (isFree) { for (const each of [...trial.watched, ...trial.fields]) taken.add(each); }
    }
    this.#waiting.unshift(...left);
    return round;
  }

  /** Brings the running copy back to the frozen input, or else replaces it. */
  #restore(moved: Series[], metrics: Described[]): void {
    const { observer } = this;
    if (moved.some((series: Series): boolean => this.lasting.has(series))) return observer.discard();
    let astray = moved;
    // A rate needs a second fetch to come to rest.
    for (let looks = 0; looks < 2 && astray.length > 0; looks++) {
      const snapshot = observer.look([], metrics);
      astray = astray.filter((series: Series): boolean => !snapshot || hasMoved(snapshot, series));
      if (looks === 0) { for (const series of new Set(moved).difference(new Set(astray))) this.#returning.add(series); }
    }
    if (astray.length === 0) return;
    observer.discard();
    const control = observer.look([], metrics);
    for (const series of astray) (control && hasMoved(control, series) ? this.erratic : this.lasting).add(series);
  }

  #look(round: Trial[]): Snapshot | undefined {
    const { observer, mode, erratic } = this;
    const edits = round.flatMap((trial: Trial): Edit[] => trial.edits);
    const watched = round.flatMap((trial: Trial): Series[] => trial.watched);
    const metrics = this.metrics ?? metricsOf(watched);
    if (mode === "fresh") return observer.lookFresh(edits, metrics);
    const snapshot = observer.look(edits, metrics);
    const moved = watched.filter((series) => snapshot && !erratic.has(series) && hasMoved(snapshot, series));
    const isSafe = (series: Series): boolean => this.#returning.has(series) && valueIn(snapshot!, series) !== undefined;
    if (!moved.every(isSafe)) this.#restore(moved, metrics);
    return snapshot;
  }

  #runRound(round: Trial[]): void {
    if (this.observer.isSpent) return void this.#waiting.push(...round);
    const snapshot = this.#look(round);
    if (snapshot || round.length === 1) return round.forEach((trial: Trial): void => trial.conclude(snapshot));
    this.#runRound(round.slice(0, round.length >> 1));
    this.#runRound(round.slice(round.length >> 1));
  }

  /** Until none is waiting, or the observer is spent. A trial's conclusion may add others. */
  run(): void {
    while (this.#waiting.length > 0 && !this.observer.isSpent) this.#runRound(this.#takeRound());
  }
}
