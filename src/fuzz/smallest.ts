// The search for the least that still fails.

/** Drops ever smaller runs of the items for as long as the rest `fails`. */
export function fewest<Item>(items: readonly Item[], fails: (rest: Item[]) => boolean): Item[] {
  if (items.length === 0 || fails([])) return [];
  let kept = [...items];
  for (let run = Math.ceil(kept.length / 2);; run = Math.ceil(Math.min(run, kept.length) / 2)) {
    for (let start = 0; start < kept.length;) {
      const rest = kept.toSpliced(start, run);
      if (rest.length > 0 && fails(rest)) kept = rest;
      else start += run;
    }
    if (run === 1) return kept;
  }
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
