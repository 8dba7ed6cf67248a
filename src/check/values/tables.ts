// The sources that have a row for each instance of a domain.
import { CHANGES } from "../../origins/changes.ts";
import { type Edit, editOf, type Field, type SourceText } from "../../origins/fields/field.ts";
import { type InstanceRecord, Records } from "../../origins/fields/records.ts";
import type { Origin } from "../../origins/origin.ts";
import { isInside } from "./record_edits.ts";

/** Finding a block of lines takes a search for each of them. */
const MOST_INSTANCES = 64;

export interface Row {
  instance: string;
  record: InstanceRecord;
}

export interface Table {
  source: SourceText;
  /** In the order of the text. They do not overlap. */
  rows: Row[];
  /** The values that come from those rows. */
  origins: Origin[];
  /** The fields of those values. */
  fields: Field[];
}

function isOfRow({ kind, series, terms }: Origin): boolean {
  return kind === "linear" && series.instance !== "" && !terms[0].needsRestart;
}

function tableOf(source: SourceText, found: (Row & { origin: Origin })[]): Table | undefined {
  const byInstance = Map.groupBy(found, ({ instance }): string => instance);
  // An instance with several lines, as in the format of Prometheus, has no one row.
  const isOneRecord = (group: Row[]): boolean => group.every(({ record }) => record.start === group[0].record.start);
  const rows = [...byInstance.values()].filter(isOneRecord).map(([{ instance, record }]): Row => ({ instance, record }))
    .sort((a, b): number => a.record.start - b.record.start);
  const overlaps = rows.some(({ record }, index): boolean => index > 0 && record.start < rows[index - 1].record.end);
  // A file that is named for its one row, such as /proc/1/stat, can have no other.
  const isNamedFor = ({ record: { key } }: Row): boolean =>
    !key || source.name.split("/").includes(source.text.slice(key.start, key.end));
  const isWhole = rows.length === 1 && !source.isFolder && isNamedFor(rows[0]);
  if (rows.length === 0 || overlaps || isWhole) return undefined;
  const origins = found.map(({ origin }): Origin => origin);
  return {
    source,
    rows,
    origins,
    fields: [...new Set(origins.flatMap(({ terms }) => terms.map(({ field }) => field)))],
  };
}

/** One for each source, of the domain with the most values there. */
export function tablesOf(origins: readonly Origin[], sources: readonly SourceText[]): Table[] {
  const byIndom = Map.groupBy(origins.filter(isOfRow), ({ series }): number => series.metric.desc.indom);
  const tables = [...byIndom.values()].flatMap((members: Origin[]): Table[] => {
    const instances = [...new Set(members.map(({ series }): string => series.instance))].slice(0, MOST_INSTANCES);
    const records = new Records(sources, instances);
    const found = members.filter(({ series }): boolean => instances.includes(series.instance)).map((origin) => {
      const { series: { instance }, terms: [{ field }] } = origin;
      return { instance, origin, record: records.of(field, instance) };
    });
    return [...Map.groupBy(found, ({ record }): SourceText => record.source)].flatMap((each) => tableOf(...each) ?? []);
  });
  const ascending = tables.sort((a, b): number => a.origins.length - b.origins.length);
  return [...new Map(ascending.map((table: Table) => [table.source, table])).values()];
}

/** Gives each field a number of its own, since idle devices all have zeros. Each `variant` gives other numbers. */
export function marksFor({ fields }: Pick<Table, "fields">, variant: number = 0): Edit[] {
  return fields.map((field, index): Edit => editOf(field, CHANGES.moderate(field, index + variant * fields.length)));
}

/** `changes` of whole rows, and the marks outside those rows. */
export function withMarks(table: Table, changes: Edit[]): Edit[] {
  const isReplaced = (mark: Edit): boolean => changes.some((change) => isInside(mark, { ...change, separator: "" }));
  return [...changes, ...marksFor(table).filter((mark: Edit): boolean => !isReplaced(mark))];
}
