// What `info` prints.
import { isNumericType, NO_INDOM, semanticsName, typeName } from "../../../codec/constants.ts";
import { formatAnyValue, formatIndom, formatPmid, formatUnits } from "../../../codec/format.ts";
import type { Desc, InstanceValue, Label } from "../../../codec/pdu.ts";
import { valueAs } from "../../../codec/values.ts";
import { refusalText } from "../../../harness/error_codes.ts";
import { tableLines } from "../../../output/charts.ts";
import { plural, singleLine } from "../../../output/escape.ts";
import { fit, padded, widthOf, wrap } from "../../../output/layout.ts";
import type { Output, Style } from "../../../output/output.ts";
import { readableQuantity } from "../../../output/quantities.ts";
import type { Leaf } from "../../../pmns/namespace.ts";
import type { Session } from "../../../session/session.ts";
import { throwIfSignalled } from "../../../system/signals.ts";
import { hintAtPermission } from "../../shared/hints.ts";
import { showBlamedLog } from "../../shared/log.ts";
import type { Portrait, Portraitist, Sketch } from "./portrait.ts";

const INDENT = "    ";
const LISTED_SUBTREES = 12;
/** The share of the width that the names of metrics, or of instances, may push the next column to. */
const NAME_SHARE = 0.55;
/** Lines of text are wrapped here even where the width has no limit. */
const PROSE_COLUMNS = 116;

/** Each may be Infinity. */
export interface Limits {
  columns: number;
  /** No further metric is started after this many. */
  lines: number;
  /** For each metric. */
  values: number;
}

function descText(pmid: number, desc: Desc | undefined): string {
  if (!desc) return `PMID ${formatPmid(pmid)}, no descriptor`;
  const units = formatUnits(desc.units);
  return [
    `PMID ${formatPmid(pmid)}`,
    `type ${typeName(desc.type)}`,
    semanticsName(desc.semantics),
    ...units === "none" ? [] : [`in ${units}`],
    ...desc.indom === NO_INDOM ? [] : [`instance domain ${formatIndom(desc.indom)}`],
  ].join(", ");
}

function labelsText(labels: Label[]): string {
  return singleLine(labels.map(({ name, value }): string => `${name}=${value}`).join(" "));
}

/** The value, and what it comes to in a larger unit. */
function valueCells(each: InstanceValue, { type, units }: Desc): [string, string] {
  const value = valueAs(type, each);
  if (Array.isArray(value)) return [plural(value.length, "event record"), ""];
  const text = singleLine(formatAnyValue(value, type));
  if (typeof value !== "number" && typeof value !== "bigint") return [text, ""];
  const unit = formatUnits(units).replace(/^none$/, "");
  const readable = readableQuantity(Number(value), units);
  return [text, readable ? `${unit} (${readable})` : unit];
}

/** Where the metrics that were left out are: the first level at which their names differ. */
function subtreeCounts(metrics: Leaf[]): string {
  const paths = metrics.map(({ name }): string[] => name.split("."));
  const depth = paths[0].findIndex((part: string, index: number): boolean =>
    paths.some((path) => path[index] !== part)
  );
  const groups = [...Map.groupBy(paths, (path) => path.slice(0, depth < 0 ? undefined : depth + 1).join("."))]
    .sort(([, a], [, b]): number => b.length - a.length);
  const shown = groups.slice(0, LISTED_SUBTREES).map(([name, { length }]) => length > 1 ? `${name} (${length})` : name);
  return singleLine([...shown, ...groups.length > shown.length ? ["..."] : []].join(", "));
}

export class TextView {
  readonly #out: Output;
  #lines = 0;

  /** `operands` are those of the command, as it would be typed again. */
  constructor(
    private readonly portraitist: Portraitist,
    private readonly limits: Limits,
    private readonly operands: string[],
    private readonly session: Session,
  ) {
    this.#out = session.out;
  }

  #line(text: string, style?: Style): void {
    this.#out.line(fit(text, this.limits.columns).trimEnd(), style);
    this.#lines++;
  }

  #paragraph(text: string, indent: string, style?: Style): void {
    const columns = Math.min(this.limits.columns, PROSE_COLUMNS) - indent.length;
    for (const line of wrap(text, columns)) this.#line(indent + line, style);
  }

  #command(option: string): string {
    return `\`${["info", option, ...this.operands].join(" ")}\``;
  }

  /** Returns the metrics that there was no room for. */
  #showEach(metrics: Leaf[], show: (metric: Leaf) => void): Leaf[] {
    for (const [index, metric] of metrics.entries()) {
      if (this.#lines >= this.limits.lines) return metrics.slice(index);
      throwIfSignalled();
      show(metric);
      showBlamedLog(this.session);
    }
    return [];
  }

  #listingLine({ name, pmid, desc, oneLine, error }: Sketch, width: number): void {
    const start = `${padded(singleLine(name), width)}  `;
    const about = oneLine === undefined ? `(no help text) ${descText(pmid, desc)}` : singleLine(oneLine);
    const note = error === undefined ? about : `no descriptor: ${refusalText(error)}`;
    const room = this.limits.columns - widthOf(start);
    // A name is never cut, as it is there to be typed.
    this.#out.write(room < 2 ? start.trimEnd() : start);
    this.#out.line(room < 2 ? "" : fit(note, room), error !== undefined ? "red" : oneLine ? undefined : "dim");
    this.#lines++;
  }

  list(metrics: Leaf[]): void {
    const widest = metrics.slice(0, this.limits.lines).reduce((most, { name }) => Math.max(most, widthOf(name)), 0);
    const width = Math.min(widest, Math.floor(this.limits.columns * NAME_SHARE));
    const left = this.#showEach(metrics, (metric) => this.#listingLine(this.portraitist.sketch(metric), width));
    if (metrics.length === 0) this.#line("The agent has no metrics");
    if (left.length === 0) return;
    this.#paragraph(`... and ${left.length} more: ${subtreeCounts(left)}`, "", "dim");
    const ways = `${this.#command(this.operands.length > 0 ? "--all --brief" : "--all")} lists all ${metrics.length}`;
    this.#paragraph(`${ways}, and \`info --brief NAME\` a subtree or a glob.`, "", "dim");
  }

  #valueLines({ desc, values, instanceLabels }: Portrait): string[] {
    const { indom, type } = desc!;
    const shown = values.slice(0, this.limits.values);
    if (indom === NO_INDOM) return shown.map((each) => `value ${valueCells(each, desc!).join(" ")}`);
    const nameColumns = Math.floor(this.limits.columns * NAME_SHARE);
    const rows = shown.map((each: InstanceValue): string[] => [
      String(each.inst),
      fit(singleLine(this.portraitist.instanceNames.nameOf(indom, each.inst) ?? "?"), nameColumns),
      ...valueCells(each, desc!),
      labelsText(instanceLabels.get(each.inst) ?? []),
    ]);
    return tableLines([["inst", "name", "value", "", ""], ...rows], isNumericType(type) ? "rlrll" : "rllll");
  }

  #values(portrait: Portrait): void {
    const { name, error, values } = portrait;
    hintAtPermission(error, this.session);
    if (error !== undefined) return this.#paragraph(`error ${refusalText(error)}`, INDENT, "red");
    if (values.length === 0) return this.#line(`${INDENT}no values`);
    const lines = this.#valueLines(portrait).map((line: string): string => INDENT + line.trimEnd());
    for (const line of lines) this.#line(line);
    const left = values.length - this.limits.values;
    if (left <= 0 && lines.every((line: string): boolean => widthOf(line) <= this.limits.columns)) return;
    const way = `\`info --all ${singleLine(name)}\` cuts nothing.`;
    this.#paragraph(left > 0 ? `... and ${plural(left, "more value")}. ${way}` : way, INDENT, "dim");
  }

  #portrait(portrait: Portrait): void {
    const { name, pmid, desc, oneLine, help, labels } = portrait;
    if (this.#lines > 0) this.#line("");
    this.#out.line(singleLine(name), "bold");
    this.#lines++;
    if (oneLine) this.#paragraph(singleLine(oneLine), INDENT);
    // Many agents repeat the one-line text as the long one, and it is shown once.
    if (help && help.trim() !== oneLine?.trim()) this.#help(help);
    this.#paragraph(descText(pmid, desc), INDENT);
    if (labels.length > 0) this.#paragraph(`labels ${labelsText(labels)}`, INDENT);
    this.#values(portrait);
  }

  /** Keeps the author's own lines if they all fit, and else fills each paragraph anew. */
  #help(help: string): void {
    const lines = help.trimEnd().split("\n").map((line: string): string => singleLine(line.replaceAll("\t", INDENT)));
    if (lines.every((line: string): boolean => widthOf(INDENT + line) <= this.limits.columns)) {
      for (const line of lines) this.#line(INDENT + line, "dim");
    } else {
      for (const text of lines.join("\n").split(/\n(?=\s)/)) this.#paragraph(text.replaceAll("\n", " "), INDENT, "dim");
    }
  }

  portray(metrics: Leaf[]): void {
    const left = this.#showEach(metrics, (metric) => this.#portrait(this.portraitist.portray(metric)));
    if (left.length === 0) return;
    this.#line("");
    const ways = `${this.#command("--all")} shows all ${metrics.length}, and ${this.#command("--brief")} lists them`;
    this.#paragraph(`... and ${plural(left.length, "more metric")}. ${ways}.`, "", "dim");
  }
}
