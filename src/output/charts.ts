// Tables and one-line charts.
import { widthOf } from "./layout.ts";

const BARS = "▁▂▃▄▅▆▇█";

function bar(fraction: number): string {
  return BARS[Math.round(fraction * (BARS.length - 1))];
}

/** Scaled from the least value to the greatest. A value that is not finite leaves a gap. */
export function sparkline(values: readonly number[]): string {
  const known = values.filter(Number.isFinite);
  const least = Math.min(...known);
  const span = Math.max(...known) - least;
  return values.map((value: number): string =>
    Number.isFinite(value) ? bar(span > 0 ? (value - least) / span : 0) : " "
  ).join("");
}

/** How many values fall in each of `bins` equal parts of their range. */
export function histogram(sorted: readonly number[], bins: number): number[] {
  const counts = new Array<number>(bins).fill(0);
  const span = sorted.at(-1)! - sorted[0];
  for (const value of sorted) {
    counts[span > 0 ? Math.min(bins - 1, Math.floor((value - sorted[0]) / span * bins)) : 0]++;
  }
  return counts;
}

export function histogramBars(counts: readonly number[]): string {
  const most = Math.max(...counts);
  return counts.map((count: number): string => count > 0 ? bar(count / most) : "·").join("");
}

/** `alignment` has an "l" or "r" for each column. A column with nothing in it takes no room. */
export function tableLines(rows: readonly string[][], alignment: string): string[] {
  const widths = [...alignment].map((_, column) => rows.reduce((most, row) => Math.max(most, widthOf(row[column])), 0));
  const aligned = (cell: string, column: number): string[] => {
    if (widths[column] === 0) return [];
    const gap = " ".repeat(widths[column] - widthOf(cell));
    return [alignment[column] === "r" ? gap + cell : cell + gap];
  };
  return rows.map((row: string[]): string => row.flatMap(aligned).join("  ").trimEnd());
}

export function formatDuration(seconds: number): string {
  if (seconds >= 1) return `${seconds.toFixed(2)} s`;
  return seconds >= 1e-3 ? `${(seconds * 1e3).toFixed(2)} ms` : `${Math.round(seconds * 1e6)} us`;
}
