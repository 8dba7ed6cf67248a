// Finds the part of a list that makes something fail.

const TRIED_SINGLY = 64;

export function chunked<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / size) },
    (_, index) => items.slice(index * size, (index + 1) * size),
  );
}

/** A small part of `items` that still fails. It halves, and then drops items one by one if few are left. */
export function smallestFailing<Item>(
  items: Item[],
  fails: (part: Item[]) => boolean,
  isCostly: boolean = false,
): Item[] {
  while (items.length > 1) {
    const half = chunked(items, Math.ceil(items.length / 2)).find(fails);
    if (!half) break;
    items = half;
  }
  for (let size = items.length >> 2 || 1; !isCostly && size >= 1 && items.length > 1; size >>= 1) {
    for (const part of chunked(items, size).slice(0, TRIED_SINGLY)) {
      const dropped = new Set(part);
      const rest = items.filter((item: Item): boolean => !dropped.has(item));
      if (rest.length > 0 && fails(rest)) items = rest;
    }
  }
  return items;
}

/** Passes are cheap and failures may be hangs, so this scans, and meets few failures. Nothing if all instances fail. */
export function guiltyInstance(instances: number[], fails: (some: number[]) => boolean): number | undefined {
  const groups = chunked(instances, instances.length > TRIED_SINGLY ? Math.ceil(Math.sqrt(instances.length)) : 1);
  const index = groups.findIndex(fails);
  if (index < 0 || (index === 0 && fails(groups.at(-1)!))) return undefined;
  return groups[index].length === 1 ? groups[index][0] : guiltyInstance(groups[index], fails) ?? groups[index][0];
}

/** At most `count` of them, evenly apart. */
export function sampleOf<Item>(items: readonly Item[], count: number): Item[] {
  return chunked(items, Math.ceil(items.length / count) || 1).map(([first]): Item => first);
}
