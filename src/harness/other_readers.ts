// Finds all the metrics that need a source which the agent reads only once.
import type { Metric } from "../connection/inventory.ts";
import type { Source } from "../inputs/sources.ts";

const SMALL_GROUP = 6;

export interface ReaderSearch {
  /** What a copy that has kept nothing yet reads for these metrics, and will not read again. */
  readOnceFor(metrics: Metric[]): Set<Source>;
  credit(sources: Set<Source>, metrics: Metric[]): void;
  /** As performance.now counts. */
  deadline: number;
}

/** In a large group, the first, the middle and the last metric stand for all if they agree. False if time ran out. */
export function findReadersIn(group: Metric[], search: ReaderSearch): boolean {
  if (performance.now() > search.deadline) return false;
  const once = search.readOnceFor(group);
  if (once.size === 0) return true;
  const half = group.length >> 1;
  const readsAll = (index: number): boolean => once.isSubsetOf(search.readOnceFor([group[index]]));
  if (group.length === 1 || (group.length > SMALL_GROUP && [0, half, group.length - 1].every(readsAll))) {
    search.credit(once, group);
    return true;
  }
  const parts = group.length > SMALL_GROUP ? [group.slice(0, half), group.slice(half)] : group.map((one) => [one]);
  return parts.every((part: Metric[]): boolean => findReadersIn(part, search));
}
