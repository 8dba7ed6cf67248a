// On the same input, a value is the same alone, in company, and twice.
import type { Described } from "../../harness/agent_model.ts";
import { fewest } from "../../harness/minimize.ts";
import { type Edit, editOf, type Field } from "../../origins/fields/field.ts";
import { spell } from "../../origins/fields/numerals.ts";
import { EXPIRY_SECONDS, feedsFor } from "../../origins/observer.ts";
import { isLinear, type Origin, type Origins } from "../../origins/origin.ts";
import { hasMoved, metricsOf, type Scalar, type Snapshot, valueIn } from "../../origins/snapshot.ts";
import { listText } from "../../system/lists.ts";
import { statusOf } from "../../system/procfs.ts";
import { fieldsOf, isCumulative, mention, readersOf, subjectOf, tellingPoint } from "./evidence.ts";
import { MetricName } from "./likeness.ts";
import { type Act, type Experiment, feedsOfFields, type Prover, RESTART, type Results, waitFor } from "./prover.ts";

const NAMED_METRICS = 3;
const WAITS = [[], [waitFor(2)], [waitFor(EXPIRY_SECONDS)]];

function valueText(value: Scalar | undefined): string {
  return value === undefined ? "no value" : String(value);
}

/** A change of its first field, and the value that it gave with that. Metrics with one field get different ones. */
function trialOf({ series, terms: [term] }: Origin, index: number): { edits: Edit[]; expected?: Scalar } {
  const moved = term.points.filter(({ added, value }) =>
    value !== series.base && value !== undefined && added < 1n << 31n
  );
  const point = moved[index % moved.length];
  if (!point || term.needsRestart) return { edits: [], expected: series.base };
  return { edits: [editOf(term.field, spell(term.numeral!, point.added))], expected: point.value };
}

function proveCompany(origin: Origin, edits: Edit[], all: Described[], prover: Prover): void {
  const { series, series: { metric } } = origin;
  const fields = fieldsOf(origin);
  const changed = feedsOfFields(fields, edits);
  const inFresh = (
    company: Described[],
  ): Experiment[] => [{ start: changed, acts: [[metric], [metric], RESTART, company] }];
  const inRunning = (company: Described[]): Experiment[] =>
    WAITS.map((wait): Experiment => ({
      start: feedsOfFields(fields, []),
      acts: [company, ...changed, ...wait, [metric], [metric], company],
    }));
  const valuesIn = ({ snapshots }: Results): (Scalar | undefined)[] =>
    snapshots.slice(-3).map((each) => valueIn(each, series));
  const shows = (results: Results): boolean => {
    const [alone, again, together] = valuesIn(results);
    return alone === again && alone !== together;
  };
  for (const experimentsWith of [inFresh, inRunning]) {
    let values: (Scalar | undefined)[] = [];
    const differs = (others: Described[]): boolean => {
      const results = prover.play(
        experimentsWith(all.filter((each) => each === metric || others.includes(each))).at(-1)!,
      );
      if (results && shows(results)) values = valuesIn(results);
      return results !== undefined && shows(results);
    };
    const others = all.filter((each: Described): boolean => each !== metric);
    if (!differs(others)) continue;
    const needed = fewest(others, (rest: Described[]): boolean => !prover.observer.isSpent && differs(rest));
    const names = listText(needed.map(({ name }): string => name), NAMED_METRICS);
    const seen = `${subjectOf(series)} gave ${valueText(values[0])} alone, and ${valueText(values[2])} with ${names}`;
    const company = all.filter((each: Described): boolean => each === metric || needed.includes(each));
    const cause = `company ${names}`;
    prover.prove({ rule: "value-company", metric, seen, cause, experiments: () => experimentsWith(company), shows });
    return;
  }
}

export function checkCompany({ origins }: Origins, prover: Prover): void {
  const { observer, observer: { frozen: { metrics } } } = prover;
  const steady = origins.filter(({ kind, terms }): boolean => kind !== "history" && terms.length > 0);
  if (metrics.length < 2 || steady.length === 0 || observer.isLagging) return;
  const reversed = metrics.toReversed();
  const together = observer.look([], reversed);
  const byMetric = Map.groupBy(steady, ({ series }): Described => series.metric);
  for (const [index, [metric, own]] of [...byMetric].entries()) {
    if (observer.isSpent) return;
    if (!prover.wants("value-company", metric)) continue;
    const displaced = own.find(({ series }): boolean => together !== undefined && hasMoved(together, series));
    const { edits, expected } = trialOf(own[0], index);
    const alone = observer.look(edits, [metric]);
    if (alone && valueIn(alone, own[0].series) !== expected) proveCompany(own[0], edits, metrics, prover);
    if (displaced && prover.wants("value-company", metric)) proveCompany(displaced, [], reversed, prover);
  }
}

/** Whether the field holds a total already, so that an agent has no reason to add it up over time. */
function holdsTotal({ series: { metric }, terms }: Origin, readers: Map<Field, Origin[]>): boolean {
  const isTotal = ({ kind, series }: Origin): boolean => kind === "linear" && isCumulative(series.metric);
  return terms.length > 1 || readers.get(terms[0].field)!.some(isTotal) ||
    new MetricName(metric.name).likenessTo(terms[0].field) > 0;
}

/** What three values in a row show. A rate, a mean that settles, and a total that the agent keeps show nothing. */
function patternIn(values: (Scalar | undefined)[], mayAddUp: boolean, mayLag: boolean): string | undefined {
  const [first, second, third] = values.map(Number);
  if (values[0] === values[1]) return undefined;
  if (!first) return !mayLag && second && second === third ? "is one fetch behind" : undefined;
  if (values[1] === undefined) return "has gone in the second fetch";
  const step = second - first;
  const isMultiple = step > 0 && third - second === step && first <= 4 * step && (12 * first) % step === 0;
  if (isMultiple) return mayAddUp ? undefined : "is added up again in each fetch";
  if (second === 0) return undefined;
  const ratio = second / first;
  const isScaled = (ratio >= 2 || ratio <= 1 / 2) && (Math.abs(third - second * ratio) < 1 || third === 0);
  if (isScaled) return "is converted again in each fetch";
  return third === first || third === second ? "changes in the second fetch" : undefined;
}

export function checkRepeats({ origins }: Origins, prover: Prover): void {
  const { observer } = prover;
  const traced = origins.filter(({ kind, terms }): boolean => kind !== "nonlinear" && isLinear(terms));
  if (traced.length === 0 || observer.isSpent) return;
  // Twice 0 is 0.
  const zeros = traced.filter(({ series }): boolean => Number(series.base) === 0).flatMap(
    ({ series, terms: [term] }) => {
      const point = tellingPoint(series, term);
      return point && term.fit!.factor > 0 ? [editOf(term.field, spell(term.numeral!, point.added))] : [];
    },
  );
  const edits = [...new Map(zeros.map((edit: Edit) => [`${edit.source.name} ${edit.start}`, edit])).values()];
  using run = observer.start(feedsFor(edits));
  run?.wait(1);
  const metrics = metricsOf(traced.map(({ series }) => series));
  const snapshots = [1, 2, 3].map((): Snapshot | undefined => run && observer.fetch(run, metrics));
  if (!run || snapshots.includes(undefined)) return;
  const mayLag = statusOf(run.pid, "Threads") !== "1" || observer.frozen.survey.studies.size > 0;
  const readers = readersOf(origins);
  for (const origin of traced) {
    const { series, series: { metric } } = origin;
    const patternOf = (all: (Snapshot | undefined)[]): string | undefined =>
      patternIn(
        all.map((snapshot) => valueIn(snapshot!, series)),
        isCumulative(metric) && !holdsTotal(origin, readers),
        mayLag || origin.kind !== "linear",
      );
    const pattern = patternOf(snapshots);
    if (!pattern) continue;
    const values = snapshots.map((snapshot): string => valueText(valueIn(snapshot!, series))).join(", ");
    const fields = fieldsOf(origin);
    const own = edits.filter(({ source, start }) =>
      fields.some((each) => each.source === source && each.start === start)
    );
    const thrice = (some: Described[]): Act[] => [some, some, some];
    prover.prove({
      rule: "value-repeat",
      metric,
      seen: `${subjectOf(series)} follows ${mention(fields[0])}, and ${pattern}: ${values}`,
      cause: `repeat ${pattern} ${fields[0].source.name}`,
      isAboutFetches: true,
      experiments: () => [[metric], metrics].map((some) => ({ start: feedsOfFields(fields, own), acts: thrice(some) })),
      shows: (results: Results): boolean => patternOf(results.snapshots) === pattern,
    });
  }
}
