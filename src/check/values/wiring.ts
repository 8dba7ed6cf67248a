// Metrics that follow the wrong field, or none.
import { NO_INDOM } from "../../codec/constants.ts";
import { clusterOf } from "../../codec/identifiers.ts";
import type { Described } from "../../harness/agent_model.ts";
import { editOf, type Field } from "../../origins/fields/field.ts";
import { spell } from "../../origins/fields/numerals.ts";
import type { Origin, Origins } from "../../origins/origin.ts";
import { valueIn } from "../../origins/snapshot.ts";
import { quote } from "../../output/escape.ts";
import { measureIn, measureOf } from "../../rules/units.ts";
import { folderOf } from "../../system/files.ts";
import { fieldsOf, isCumulative, mention, readersOf, showing, subjectOf, tellingPoint } from "./evidence.ts";
import { LOOSE, MetricName, squashed, wordsOf } from "./likeness.ts";
import { feedsOfFields, type Prover } from "./prover.ts";

const MARK = 1031n;
/** Words that only say what kind of number a field holds. */
const FILLERS = new Set(["nr", "num", "n", "total", "count", "cnt", "sum", "value", "current", "cur"]);

/** Files with one value each belong together by their folder. */
function groupOf({ source, name }: Field): string {
  return source.name.endsWith(`/${name}`) ? folderOf(source.name) : source.name;
}

export class Wiring {
  readonly #readers: Map<Field, Origin[]>;
  readonly #byMetric: Map<Described, Origin[]>;
  readonly #groups: Map<string, Field[]>;
  readonly #names: Map<Described, MetricName>;

  constructor(private readonly traced: Origins, private readonly prover: Prover) {
    this.#readers = readersOf(traced.origins);
    this.#byMetric = Map.groupBy(traced.origins, ({ series }): Described => series.metric);
    this.#groups = Map.groupBy(traced.fields, groupOf);
    this.#names = new Map(prover.observer.frozen.metrics.map((metric) => [metric, new MetricName(metric.name)]));
  }

  #likeness(metric: Described, field: Field): number {
    return this.#names.get(metric)!.likenessTo(field);
  }

  #metricsReading(field: Field): Described[] {
    return (this.#readers.get(field) ?? []).filter((origin) => origin.kind !== "nonlinear").map(({ series }) =>
      series.metric
    );
  }

  /** Those most like the metric's name, unless they go by several names, or a metric with as good a claim has them. */
  #namesakes(metric: Described, fields: Field[]): Field[] {
    const most = fields.reduce((best, field): number => Math.max(best, this.#likeness(metric, field)), 0);
    const best = most > 0 ? fields.filter((field: Field): boolean => this.#likeness(metric, field) === most) : [];
    const isTaken = (field: Field): boolean =>
      this.#metricsReading(field).some((other): boolean => this.#likeness(other, field) >= most);
    return new Set(best.map(({ name }) => name)).size > 1 || best.some(isTaken) ? [] : best;
  }

  /** Whether the field's name only adds what the metric's name or units say too. */
  #isFitting(metric: Described, { path }: Field): boolean {
    const { words } = this.#names.get(metric)!;
    const dimension = measureIn(metric.desc.units)?.dimension;
    const isUnit = (word: string): boolean =>
      !!dimension && (measureOf(word) ?? measureOf(`${word}s`))?.dimension === dimension;
    const own = wordsOf(path.at(-1) ?? "");
    return own.some((word) => words.has(word)) && own.every((word) => words.has(word) || isUnit(word));
  }

  /** Why `field` is not the metric's, given that `own` is named like it. */
  #objection(metric: Described, field: Field, own: Field): string | undefined {
    const likeness = this.#likeness(metric, field);
    const isExact = this.#likeness(metric, own) > LOOSE;
    if (this.#likeness(metric, own) <= likeness) return undefined;
    if (field.path.at(-1) === own.path.at(-1)) return isExact ? `of ${quote(field.path.at(-2) ?? "")}` : undefined;
    if (this.#isFitting(metric, field)) return undefined;
    const isSwapped = (other: Described): boolean =>
      !this.#metricsReading(field).includes(other) || !this.#readers.has(own);
    const namesake = this.#names.keys().find((other: Described): boolean => {
      const theirs = this.#likeness(other, field);
      const isSibling = other.desc.indom === metric.desc.indom && clusterOf(other.pmid) === clusterOf(metric.pmid);
      return theirs > likeness && (isExact && theirs > LOOSE || isSibling && isSwapped(other));
    });
    if (namesake) return `which is named like ${namesake.name}`;
    const isLonger = squashed(field.path.at(-1) ?? "").includes(squashed(own.path.at(-1)!));
    return isLonger && (isExact || likeness === LOOSE) ? "which is a longer key" : undefined;
  }

  #report(origin: Origin, own: Field, objection: string): void {
    const [term] = origin.terms;
    const point = tellingPoint(origin.series, term);
    if (!point) return;
    const seen = `${subjectOf(origin.series)} follows ${mention(term.field)}, ${objection}, and not ${mention(own)}`;
    this.prover.prove({ rule: "field-crossed", seen, ...showing(origin, term, point, [own]) });
  }

  #checkKey(origin: Origin): void {
    const { series: { metric, instance }, terms: [{ field }] } = origin;
    const isInReach = (other: Field): boolean =>
      (instance === "" && origin.terms.length === 1) || other.row === field.row;
    const distance = ({ line }: Field): number => Math.abs(line - field.line);
    const [own] = this.#namesakes(metric, this.#groups.get(groupOf(field))!.filter(isInReach))
      .sort((a, b): number => distance(a) - distance(b));
    const objection = own && this.#objection(metric, field, own);
    if (objection) this.#report(origin, own, objection);
  }

  #checkRow(origin: Origin): void {
    const { series: { metric, instance }, terms } = origin;
    const { row, name } = terms[0].field;
    if (instance === "" || row === undefined || row === instance || terms.length > 1) return;
    const isOfOther = this.#byMetric.get(metric)!.some(({ series }): boolean => series.instance === row);
    if (!isOfOther && !row.includes(instance)) return;
    const own = this.#groups.get(groupOf(terms[0].field))!.find((each) => each.row === instance && each.name === name);
    if (own) this.#report(origin, own, `of the row ${quote(row)}`);
  }

  checkCrossed(): void {
    const isOneColumn = ({ kind, terms }: Origin): boolean =>
      kind === "linear" && terms.every(({ field }): boolean => field.name === terms[0].field.name);
    for (const origins of this.#byMetric.values()) {
      const simple = origins.filter(isOneColumn);
      if (simple.length > 0) this.#checkKey(simple[0]);
      for (const origin of simple) this.#checkRow(origin);
    }
  }

  /** The values of the same instance, or else of the same cluster, that follow one field each. */
  #neighboursOf({ series: { metric, instance } }: Origin): Origin[] {
    return this.traced.origins.filter(({ series, kind, terms }): boolean =>
      kind === "linear" && terms.length === 1 && series.instance === instance &&
      series.metric.desc.indom === metric.desc.indom && clusterOf(series.metric.pmid) === clusterOf(metric.pmid)
    );
  }

  /** In a row without names: the unread column that lies where the metric does among the others, by their PMIDs. */
  #columnFor({ series: { metric } }: Origin, neighbours: Origin[]): Field | undefined {
    const fieldAt = (step: number): Field | undefined =>
      neighbours.find(({ series }): boolean => series.metric.pmid === metric.pmid + step)?.terms[0].field;
    const [before, after] = [fieldAt(-1), fieldAt(1)];
    const anchor = before && after ? before : (before && fieldAt(-2) && before) ?? (after && fieldAt(2) && after);
    if (!anchor || anchor.path.length > 0) return undefined;
    const column = anchor === before ? anchor.column + 1 : anchor.column - 1;
    if (before && after && (after.line !== before.line || after.column !== column + 1)) return undefined;
    return this.traced.unread.find(({ source, line, isLeading, column: own }): boolean =>
      source === anchor.source && line === anchor.line && own === column && !isLeading
    );
  }

  #ignoredFieldOf(origin: Origin): Field | undefined {
    const { metric, instance } = origin.series;
    const neighbours = this.#neighboursOf(origin);
    const near = neighbours.flatMap(fieldsOf);
    const isNear = (field: Field): boolean =>
      metric.desc.indom === NO_INDOM || near.length === 0
        ? instance === "" || field.row === instance
        : near.some(({ source, row }): boolean => source.name === field.source.name ? row === field.row : true);
    const groups = near.length > 0 ? [...new Set(near.map(groupOf))] : [...this.#groups.keys()];
    const [field] = this.#namesakes(metric, groups.flatMap((group) => this.#groups.get(group)!).filter(isNear));
    const isPlain = (word: string): boolean => FILLERS.has(word) || this.#names.get(metric)!.words.has(word);
    const shares = (word: string): boolean => near.length > 0 && near.every(({ name }) => wordsOf(name).includes(word));
    const isOwn = field &&
      (this.#likeness(metric, field) > LOOSE
        ? near.length > 0 || this.#groups.size <= 3
        : near.length > 0 && wordsOf(field.name).every((word: string): boolean => isPlain(word) || shares(word)));
    return isOwn ? field : this.#columnFor(origin, neighbours);
  }

  checkIgnored(): void {
    const isDead = ({ kind, series }: Origin): boolean => kind === "constant" && Number(series.base) === 0;
    const dead = [...this.#byMetric].filter(([metric, origins]): boolean =>
      isCumulative(metric) && origins.every(isDead)
    );
    const claims = Map.groupBy(dead.map(([, [first]]): Origin => first), (origin) => this.#ignoredFieldOf(origin));
    for (const [field, [{ series, series: { metric } }, ...rivals]] of claims) {
      // Of two that would fit, one is sound.
      if (!field || rivals.length > 0) continue;
      const text = spell(field.numeral!, MARK);
      this.prover.prove({
        rule: "field-ignored",
        metric,
        seen: `${subjectOf(series)} is 0 when ${mention(field)} holds ${text}`,
        experiments: () => [{ start: feedsOfFields([field], [editOf(field, text)]), acts: [[metric]] }],
        shows: ({ snapshots: [snapshot] }): boolean => valueIn(snapshot, series) === series.base,
      });
    }
  }
}
