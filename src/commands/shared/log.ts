// Shows why a request went wrong, in the agent's own words.
import { plural } from "../../output/escape.ts";
import type { Session } from "../../session/session.ts";

const SHOWN_LINES = 40;
/** Fewer than this are shown even if they repeat. */
const FOLDED_LINES = 5;

/** How many lines from `start` on repeat those that stand `period` lines above them, in whole turns. */
function repeatedFrom(shapes: string[], start: number, period: number): number {
  let end = start;
  while (end < shapes.length && shapes[end] === shapes[end - period]) end++;
  return end - start - (end - start) % period;
}

/** Keeps one turn of lines that repeat but for their numbers, as they do when each instance fails alike. */
function withoutRepeats(lines: string[]): string[] {
  const shapes = lines.map((line: string): string => line.replace(/\d+/g, "0"));
  const kept: string[] = [];
  for (let next = 0, turnStart = 0; next < lines.length;) {
    kept.push(lines[next++]);
    for (let period = 1; period <= Math.min(SHOWN_LINES, next - turnStart); period++) {
      const repeated = repeatedFrom(shapes, next, period);
      if (repeated < FOLDED_LINES) continue;
      kept.push(
        `... and ${period === 1 ? "that line" : `those ${period} lines`} ${plural(repeated / period, "more time")}`,
      );
      turnStart = next += repeated;
    }
  }
  return kept;
}

/** Prints the lines that have been blamed since the last call. A JSON record gets them all at its end. */
export function showBlamedLog({ agent: { connection }, out, reporter }: Session): void {
  if (reporter.log.isEmpty || out.isJson) return;
  const lines = withoutRepeats(reporter.log.take());
  const path = connection?.log.path;
  // What an agent prints on the stderr that we gave it has been passed on already.
  if (path === undefined && connection?.target.kind !== "replay") return;
  const left = lines.length - SHOWN_LINES;
  const heading = `The agent logged${path ? ` in ${path}` : ""}${left > 0 ? `, after ${plural(left, "line")}` : ""}:`;
  out.errorLine(`  ${heading}`, "dim");
  for (const line of lines.slice(-SHOWN_LINES)) out.errorLine(`    ${line}`);
}
