// Distinct rows that become one instance.
import { type Edit, editOf, type Field, lineAround, textOf } from "../../origins/fields/field.ts";
import { spell } from "../../origins/fields/numerals.ts";
import { feedsFor } from "../../origins/observer.ts";
import type { Origin, Origins } from "../../origins/origin.ts";
import { metricsOf, valueIn } from "../../origins/snapshot.ts";
import { quote, singleLine } from "../../output/escape.ts";
import { mention, showing, subjectOf, tellingPoint } from "./evidence.ts";
import { type Experiment, type Prover, RESTART, type Results } from "./prover.ts";
import { isInside, renamed, replacement, textWith } from "./record_edits.ts";
import { suffixesFor } from "./rows.ts";
import { marksFor, type Row, type Table, withMarks } from "./tables.ts";

/** A name of such a length has probably been cut to fit an array. */
const CUT_LENGTHS = [7, 8, 15, 16, 31, 32, 63, 64];
const MARK = 4099n;

/** The words of its line that are neither numbers nor dates. */
function keysOf({ source, start, row }: Field): string {
  const line = textOf({ source, ...lineAround(source.text, start) });
  return /^\s*[[{"]/.test(line) ? row ?? "" : (line.match(/(?<![\w.:+-])[A-Za-z/][^\s,;=|]*/g) ?? []).join(" ");
}

/** The row's own and a longer key's, or two that begin with a name that was cut. An instance may also be a group. */
function checkSums(origins: Origin[], prover: Prover): void {
  for (const origin of origins) {
    const { kind, series, series: { instance }, terms } = origin;
    if (kind !== "linear" || instance === "" || terms.length < 2) continue;
    const isAlike = terms.every(({ field }) => field.name === terms[0].field.name && field.row?.startsWith(instance));
    const longer = terms.filter(({ field }): boolean => field.row !== instance);
    const isCut = CUT_LENGTHS.includes(instance.length) && new Set(longer.map(({ field }) => field.row)).size > 1 &&
      longer.every(({ field }): boolean => /\w\w/.test(field.row!.slice(instance.length - 1, instance.length + 1)));
    const point = isAlike && longer.length > 0 && (longer.length < terms.length || isCut) &&
      tellingPoint(series, longer[0]);
    if (!point) continue;
    const seen = `${subjectOf(series)} adds up ${terms.length} rows, among them that of ${quote(longer[0].field.row!)}`;
    const cause = `merged ${longer[0].field.source.name}`;
    prover.prove({
      rule: "row-merged",
      seen: `${seen}: ${mention(longer[0].field)}`,
      cause,
      ...showing(origin, longer[0], point),
    });
  }
}

/** A row that no value follows may be filtered on purpose. If it takes over when another goes, it was hidden. */
function checkHidden({ origins, unread }: Origins, prover: Prover): void {
  const single = origins.filter(({ kind, series, terms }) =>
    kind === "linear" && series.instance !== "" && terms.length === 1
  );
  const columnOf = ({ source, name, column }: Field): string => `${source.name} ${name} ${column}`;
  const columns = new Set(single.map(({ terms }): string => columnOf(terms[0].field)));
  const isInLine = ({ source, start }: Field): boolean =>
    !/^\s*[[{"]/.test(textOf({ source, ...lineAround(source.text, start) }));
  const twins = unread.filter((field: Field): boolean => columns.has(columnOf(field)) && isInLine(field));
  const twinLines = new Set(twins.map(({ source, line }): string => `${source.name} ${line}`));
  const sources = new Set(twins.map(({ source }) => source));
  const rivals = single.filter(({ terms: [{ field }] }) =>
    sources.has(field.source) && !twinLines.has(`${field.source.name} ${field.line}`)
  );
  if (rivals.length === 0 || prover.observer.isSpent) return;
  const cutOf = ({ source, start }: Field): Edit => ({ source, ...lineAround(source.text, start), text: "" });
  const cuts = new Map(rivals.map(({ terms: [{ field }] }) => [`${field.source.name} ${field.line}`, cutOf(field)]));
  const marks = marksFor({ fields: twins });
  const snapshot = prover.observer.lookFresh(
    [...cuts.values(), ...marks],
    metricsOf(rivals.map(({ series }) => series)),
  );
  for (const { series, terms: [{ field, fit }] } of snapshot ? rivals : []) {
    const value = Number(valueIn(snapshot!, series));
    const twin = twins.find((each, index) =>
      columnOf(each) === columnOf(field) && Math.abs(Number(marks[index].text) * fit!.factor - value) < 1
    );
    if (!twin || value === 0 || keysOf(twin) === keysOf(field)) continue;
    const marked = editOf(twin, spell(twin.numeral!, MARK));
    const acts = [[series.metric], ...feedsFor([marked, cutOf(field)]), RESTART, [series.metric]];
    prover.prove({
      rule: "row-merged",
      metric: series.metric,
      seen: `${subjectOf(series)} stands for the rows ${quote(keysOf(field))} and ${quote(keysOf(twin))}, and ${
        mention(twin)
      } is hidden`,
      cause: `merged ${field.source.name}`,
      experiments: () => [{ start: feedsFor([marked]), acts }],
      shows: ({ snapshots: [both, one] }): boolean =>
        valueIn(both, series) === series.base && ![undefined, series.base].includes(valueIn(one, series)),
    });
  }
}

/** The shortest key has most room to grow. */
function shortestOf({ rows }: Table): Row | undefined {
  return rows.filter(({ record }) => record.key).sort((a, b): number => a.instance.length - b.instance.length)[0];
}

/** With a row of a longer key before its own, and one after. */
function crowding(table: Table, row: Row): Edit[] {
  const [before, after] = suffixesFor(row).map((suffix, index) =>
    renamed(row.record, suffix, marksFor(table, index + 1))
  );
  return withMarks(table, [replacement(row.record, before, textWith(row.record, marksFor(table)), after)]);
}

function checkLongerKeys(tables: Table[], prover: Prover): void {
  const keyed = tables.flatMap((table): [Table, Row][] => shortestOf(table) ? [[table, shortestOf(table)!]] : []);
  if (keyed.length === 0 || prover.observer.isSpent) return;
  const experimentOn = (some: [Table, Row][], origins: Origin[]): Experiment => {
    const metrics = metricsOf(origins.map(({ series }) => series));
    const start = some.flatMap(([table]) => feedsFor(marksFor(table)));
    return { start, acts: [metrics, ...some.flatMap((each) => feedsFor(crowding(...each))), RESTART, metrics] };
  };
  const isOwn = ({ series, terms }: Origin, { instance, record }: Row): boolean =>
    series.instance === instance && terms.every(({ edit }): boolean => isInside(edit, record));
  const watched = keyed.map(([table, row]): Origin[] => table.origins.filter((origin) => isOwn(origin, row)));
  const results = prover.playPatiently(experimentOn(keyed, watched.flat()));
  for (const [index, [table, row]] of keyed.entries()) {
    for (const origin of results ? watched[index] : []) {
      const { series } = origin;
      const valuesIn = ({ snapshots }: Results) => snapshots.map((snapshot) => valueIn(snapshot, series));
      // An agent that numbers the rows by their places gives this row's value to another instance, and loses none.
      const isLost = ({ snapshots: [alone, crowded] }: Results): boolean =>
        !crowded.get(series.metric.pmid)?.values().some((value): boolean => value === valueIn(alone, series));
      const shows = (some: Results): boolean => !valuesIn(some).includes(undefined) && isLost(some);
      if (!shows(results!)) continue;
      const key = textOf({ source: table.source, ...row.record.key! });
      const keys = suffixesFor(row).map((suffix: string): string => quote(key + suffix)).join(" and ");
      prover.prove({
        rule: "row-merged",
        metric: series.metric,
        seen: `with rows for ${keys} in ${singleLine(table.source.name)}, ${subjectOf(series)} goes from ${
          valuesIn(results!).join(" to ")
        }`,
        cause: `merged ${table.source.name}`,
        experiments: () => [experimentOn([[table, row]], [origin])],
        shows,
      });
    }
  }
}

export function checkMerging(tables: Table[], traced: Origins, prover: Prover): void {
  checkSums(traced.origins, prover);
  checkHidden(traced, prover);
  checkLongerKeys(tables, prover);
}
