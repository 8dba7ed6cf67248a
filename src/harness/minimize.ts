// The search for the least that still fails.

/** Once the items are in so many parts, and none can go, smaller parts are not worth their tries. */
const MOST_PARTS = 32;

/** Drops ever smaller runs of the items for as long as the rest `fails`. It keeps their order, and at least one. */
export function fewest<Item>(items: readonly Item[], fails: (rest: Item[]) => boolean): Item[] {
  let kept = [...items];
  for (let size = Math.ceil(kept.length / 2); kept.length > 1; size = Math.ceil(Math.min(size, kept.length) / 2)) {
    const before = kept.length;
    for (let start = 0; start < kept.length;) {
      const rest = kept.toSpliced(start, size);
      if (rest.length > 0 && fails(rest)) kept = rest;
      else start += size;
    }
    if (size === 1 || (kept.length === before && before / size >= MOST_PARTS)) break;
  }
  return kept;
}

/** As `fewest`, but it tries first whether none are needed. */
export function fewestOrNone<Item>(items: readonly Item[], fails: (rest: Item[]) => boolean): Item[] {
  return items.length === 0 || fails([]) ? [] : fewest(items, fails);
}

/** The lowest size from 1 up that `fails`, given that this one does. */
export function lowest(size: number, fails: (size: number) => boolean): number {
  let passing = 0;
  let failing = size;
  while (failing - passing > 1) {
    // Most limits are small, so the search starts with the number of digits.
    const middle = failing > 4 * passing ? Math.floor(Math.sqrt(passing * failing + failing)) : passing + failing >> 1;
    if (fails(middle)) failing = middle;
    else passing = middle;
  }
  return failing;
}
