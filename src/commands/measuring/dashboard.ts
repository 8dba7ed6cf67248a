// Readings and their sparklines, redrawn in the same lines of a terminal.
import { sparkline, tableLines } from "../../output/charts.ts";
import { HeldOutput } from "../../output/held_output.ts";
import { fit, padded, widthOf } from "../../output/layout.ts";
import type { Output } from "../../output/output.ts";
import { STDOUT } from "../../system/descriptors.ts";
import { terminalColumns, terminalRows } from "../../system/terminal.ts";
import { clockText, labelOf, valueText } from "./reading_text.ts";
import type { Reading, Sample } from "./sampler.ts";

const SPARKLINE_SAMPLES = 30;
/** The command, the clock and the cursor. */
const OTHER_ROWS = 3;
const CLEAR_SCREEN = "\x1b[H\x1b[2J";
const CLEAR_BELOW = "\x1b[J";

function screenSize(): string {
  return `${terminalColumns(STDOUT)}x${terminalRows(STDOUT)}`;
}

function pointOf({ value }: Reading): number {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : NaN;
}

export class Dashboard {
  /** What the agent prints goes above the dashboard. */
  readonly printed: HeldOutput = new HeldOutput();
  #sample: Sample | undefined;
  #histories = new Map<string, number[]>();
  #linesDrawn = 0;
  #sizeDrawnAt = screenSize();

  constructor(private readonly out: Output) {}

  #fitting(readings: Reading[]): Reading[] {
    return readings.slice(0, Math.max(1, terminalRows(STDOUT) - OTHER_ROWS));
  }

  #linesOf({ readings, time }: Sample): string[] {
    const shown = this.#fitting(readings);
    const columns = terminalColumns(STDOUT) - 1;
    const table = tableLines(shown.map((reading) => [labelOf(reading), valueText(reading), reading.units]), "lrl");
    const width = Math.max(...table.map(widthOf));
    const room = columns - width - 2;
    const lines = table.map((line: string, index: number): string => {
      const history = this.#histories.get(labelOf(shown[index])) ?? [];
      return room > 0 ? `${padded(line, width)}  ${sparkline(history.slice(-room))}` : line;
    });
    const more = readings.length > shown.length ? `, ${readings.length - shown.length} more values do not fit` : "";
    return [...lines, `${clockText(time)}${more}; Ctrl-C stops`].map((line: string): string => fit(line, columns));
  }

  #draw(sample: Sample, printed: string[]): void {
    const size = screenSize();
    // Terminals differ in how they rewrap lines, so after a resize there is no telling where ours are.
    if (this.#linesDrawn > 0) this.out.raw(size === this.#sizeDrawnAt ? `\r\x1b[${this.#linesDrawn}A` : CLEAR_SCREEN);
    if (printed.length > 0) {
      this.out.raw(CLEAR_BELOW);
      this.out.errorLine(printed.join("\n"));
    }
    const lines = this.#linesOf(sample);
    this.out.raw(lines.map((line: string): string => `${line}\x1b[K\n`).join("") + CLEAR_BELOW);
    this.out.flush();
    this.#linesDrawn = lines.length;
    this.#sizeDrawnAt = size;
  }

  add(sample: Sample): void {
    const extended = this.#fitting(sample.readings).map((reading: Reading): [string, number[]] => {
      const label = labelOf(reading);
      return [label, [...this.#histories.get(label) ?? [], pointOf(reading)].slice(-SPARKLINE_SAMPLES)];
    });
    this.#histories = new Map(extended);
    this.#sample = sample;
    this.#draw(sample, this.printed.takeLines());
  }

  /** Between samples: draws again if the terminal has been resized, or the agent has printed. */
  refresh(): void {
    if (!this.#sample) return;
    const printed = this.printed.takeLines();
    if (printed.length > 0 || screenSize() !== this.#sizeDrawnAt) this.#draw(this.#sample, printed);
  }

  finish(): void {
    for (const line of this.printed.takeLines(true)) this.out.errorLine(line);
  }
}
