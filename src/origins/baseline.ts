// The values of an agent on its frozen input, and how soon it shows a change.
import { occupyStoreSpace } from "../sandbox/store.ts";
import { CHANGES } from "./changes.ts";
import { type Edit, editOf, type Field } from "./fields/field.ts";
import type { Observer } from "./observer.ts";
import { differing, hasMoved, movedIn, type Series, type Snapshot, valueIn } from "./snapshot.ts";

export interface Baseline {
  all: Series[];
  /** Those that a running copy does not keep giving. */
  unsteady: Set<Series>;
}

function seriesIn(snapshot: Snapshot, { frozen }: Observer): Series[] {
  return frozen.metrics.flatMap((metric): Series[] =>
    [...snapshot.get(metric.pmid) ?? []].map(([instance, base]): Series => ({ metric, instance, base }))
  );
}

/** Whether a change shows only in a later fetch. A rate also differs then, but has moved at once. */
function lags(observer: Observer, fields: readonly Field[], steady: Series[]): boolean {
  const { metrics } = observer.frozen;
  const measures = fields.filter(({ isLeading }): boolean => !isLeading);
  const edits = measures.map((field, index): Edit => editOf(field, CHANGES.moderate(field, index)));
  if (edits.length === 0) return false;
  const early = observer.look(edits, metrics);
  const late = early && observer.look(edits, metrics, true);
  const isLagging = differing(early, late, steady).some((series: Series): boolean => !hasMoved(early!, series));
  if (movedIn(observer.look([], metrics, isLagging), steady).length > 0) observer.discard();
  return isLagging;
}

/** A copy may write a file when its input changes. The free space that is then less must not seem to follow the input. */
function lookBesideFiles(observer: Observer): Snapshot | undefined {
  using _file = occupyStoreSpace();
  return observer.look([], observer.frozen.metrics, true);
}

/** It also sets `observer.isLagging`. */
export function takeBaseline(observer: Observer, fields: readonly Field[]): Baseline {
  const { metrics } = observer.frozen;
  const first = metrics.length > 0 ? observer.restart() : undefined;
  const second = first && observer.look([], metrics);
  const third = second && lookBesideFiles(observer);
  if (!first || !third) return { all: [], unsteady: new Set() };
  // An agent that reads in a thread, or after it has answered, has nothing at first.
  const isLate = (series: Series): boolean =>
    !valueIn(first, series) && hasMoved(first, series) && (!valueIn(second, series) || !hasMoved(second, series));
  const late = seriesIn(third, observer).filter(isLate);
  const isReplaced = (series: Series): boolean =>
    !series.base && isLate({ ...series, base: valueIn(third, series) ?? series.base });
  const early = seriesIn(first, observer).filter((series: Series): boolean => !isReplaced(series));
  const last = late.length > 0 ? observer.look([], metrics) : undefined;
  const unsteady = new Set([...movedIn(second, early), ...movedIn(third, early), ...movedIn(last, late)]);
  const all = [...early, ...late];
  const steady = all.filter((series: Series): boolean => !unsteady.has(series));
  observer.isLagging = lags(observer, fields, steady) ||
    late.some((series: Series): boolean => !unsteady.has(series) && hasMoved(second, series));
  return { all, unsteady };
}
