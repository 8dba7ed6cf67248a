export function chunked<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / size) },
    (_, index) => items.slice(index * size, (index + 1) * size),
  );
}

/** Such as "a, b and 3 more". */
export function listText(names: readonly string[], shown: number): string {
  return names.slice(0, shown).join(", ") + (names.length > shown ? ` and ${names.length - shown} more` : "");
}

/** At most `count` of them, evenly apart. */
export function sampleOf<Item>(items: readonly Item[], count: number): Item[] {
  return chunked(items, Math.ceil(items.length / count) || 1).map(([first]): Item => first);
}
