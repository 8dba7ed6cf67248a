// What a mistyped word was meant to be.
const SHOWN_SUGGESTIONS = 3;

/** Insertions, deletions, changes and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, index): number => index);
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + Number(from[i - 1] !== to[j - 1]));
      if (i > 1 && j > 1 && from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1]) {
        row[j] = Math.min(row[j], older[j - 2] + 1);
      }
    }
    [older, previous] = [previous, row];
  }
  return previous[to.length];
}

export function didYouMean(word: string, known: readonly string[]): string[] {
  const wanted = word.toLowerCase();
  // A word of one letter gets no suggestion, as it is one change from every other.
  const limit = Math.min(3, Math.ceil(word.length / 3), word.length - 1);
  const distanceTo = (name: string): number => {
    if (name.endsWith(`.${wanted}`)) return 1;
    return Math.abs(name.length - wanted.length) > limit ? Infinity : editDistance(wanted, name.toLowerCase());
  };
  const byDistance = Map.groupBy(new Set(known), distanceTo);
  const least = Math.min(...byDistance.keys());
  return least <= limit ? [`Did you mean ${byDistance.get(least)!.slice(0, SHOWN_SUGGESTIONS).join(" or ")}?`] : [];
}
