// When rows go, come or move, a running copy must give what a fresh one does.
import { Semantics } from "../../codec/constants.ts";
import type { Described } from "../../harness/agent_model.ts";
import { type FeedStep, feedStep } from "../../harness/scenario.ts";
import type { Severity } from "../../harness/symptoms/symptom.ts";
import { failure } from "../../inputs/damage/damage.ts";
import type { Edit, SourceText } from "../../origins/fields/field.ts";
import { feedsFor } from "../../origins/observer.ts";
import type { Origins } from "../../origins/origin.ts";
import { metricsOf, type Snapshot } from "../../origins/snapshot.ts";
import { quote, singleLine } from "../../output/escape.ts";
import { ErrorNumber } from "../../probe/inputs/errors.ts";
import type { RuleName } from "../../rules/table.ts";
import { isCumulative } from "./evidence.ts";
import { type Prover, RESTART } from "./prover.ts";
import { removal, renamed, replacement, textWith } from "./record_edits.ts";
import { comparisons, patience } from "./staleness.ts";
import { marksFor, type Row, type Table, withMarks } from "./tables.ts";

/** For the metrics of one table, under one rule. Each takes several starts to prove. */
const MOST_REPORTS = 8;

interface RowChange {
  /** Completes "when ...". */
  text: string;
  edits: Edit[];
  /** The files that go with a folder's entry. */
  gone?: SourceText[];
}

type Verdict = [rule: RuleName, seen: string, severity?: Severity];

function going(table: Table, { instance, record }: Row, sources: SourceText[]): RowChange {
  const path = `${table.source.name}/${instance}`;
  const gone = sources.filter(({ name }): boolean => !!table.source.isFolder && `${name}/`.startsWith(`${path}/`));
  return { text: `the row of ${quote(instance)} goes`, edits: [removal(record)], gone };
}

/** Digits keep a numbered name one. */
export function suffixesFor({ record: { source, key } }: Row): [string, string] {
  return /\d/.test(source.text[key!.end - 1]) ? ["7", "9"] : ["x", "y"];
}

const CHANGES: ((table: Table, sources: SourceText[]) => RowChange | undefined)[] = [
  (table, sources) => going(table, table.rows[0], sources),
  (table, sources) => table.rows.length > 1 ? going(table, table.rows.at(-1)!, sources) : undefined,
  (table) => {
    const [row] = table.rows;
    if (!row.record.key) return undefined;
    const added = renamed(row.record, suffixesFor(row)[0], marksFor(table, 1));
    const edit = replacement(row.record, added, textWith(row.record, marksFor(table)));
    return { text: `a row comes before that of ${quote(row.instance)}`, edits: [edit] };
  },
  (table) => {
    const [one, other] = table.rows;
    if (!other || !(one.record.key && other.record.key || table.source.isFolder)) return undefined;
    const [first, second] = [one, other].map(({ record }): string => textWith(record, marksFor(table)));
    const text = `the rows of ${quote(one.instance)} and ${quote(other.instance)} change places`;
    return { text, edits: [replacement(one.record, second), replacement(other.record, first)] };
  },
];

function feedsOfChange(table: Table, { edits, gone = [] }: RowChange): FeedStep[] {
  const isThere = ({ source }: Edit): boolean => !gone.includes(source);
  const missing = gone.map(({ input }): FeedStep => feedStep(input, failure("missing", ErrorNumber.ENOENT)));
  return [...feedsFor(withMarks(table, edits).filter(isThere)), ...missing];
}

function movedIdentifier({ desc: { indom } }: Described, before: Snapshot, running: Snapshot): Verdict | undefined {
  const old = before.listings.get(indom) ?? new Map<number, string>();
  const names = new Set(old.values());
  for (const [inst, name] of running.listings.get(indom) ?? []) {
    if (!old.has(inst) || old.get(inst) === name || !names.has(name)) continue;
    return [
      "row-mixed",
      `identifier ${inst} and its values pass from ${quote(old.get(inst)!)} to ${quote(name)}`,
      "warning",
    ];
  }
}

/** Anything else that differs may be a rate, a peak, or a total that the agent keeps. */
function judge(metric: Described, snapshots: Snapshot[]): Verdict | undefined {
  const mayKeep = metric.desc.semantics === Semantics.DISCRETE;
  const three = [snapshots[0], snapshots.at(-2)!, snapshots.at(-1)!];
  const [before, running, fresh] = three.map((snapshot: Snapshot) => snapshot.get(metric.pmid) ?? new Map());
  for (const [name, value] of running) {
    if (value === fresh.get(name)) continue;
    const owner = [...fresh, ...before].find(([other, its]): boolean =>
      other !== name && its === value && Number(value) !== 0
    );
    if (owner && value !== before.get(name) && fresh.get(name) === before.get(name)) {
      return [
        "row-mixed",
        `${quote(name)} gives ${value}, which is the value of ${quote(owner[0])}; a fresh copy gives ${
          fresh.get(name)
        }`,
      ];
    }
    const isKept = value === before.get(name) && Number(value) !== 0 && (name !== "" || !isCumulative(metric));
    if (mayKeep || !isKept && !(owner && !fresh.has(name))) continue;
    const subject = name === "" ? "it" : quote(name);
    return ["row-stale", `${subject} still gives ${value}, and a fresh copy gives ${fresh.get(name) ?? "no value"}`];
  }
  const lacking = fresh.keys().find((name): boolean => !running.has(name) && name !== "");
  if (lacking !== undefined) {
    return ["row-stale", `a fresh copy has a value for ${quote(lacking)}, and a running one has none`];
  }
  return movedIdentifier(metric, three[0], three[1]);
}

/** Those of its rows, and the sums over them. */
function metricsFrom({ origins: own, fields }: Table, { origins }: Origins): Described[] {
  const sums = origins.filter(({ kind, series, terms }): boolean =>
    kind === "linear" && series.instance === "" && terms.length > 1 &&
    terms.every(({ field }) => fields.includes(field))
  );
  return metricsOf([...own, ...sums].map(({ series }) => series));
}

function proveChange(table: Table, change: RowChange, suspects: Described[], prover: Prover): void {
  const start = feedsFor([
    ...marksFor(table),
    ...table.source.isFolder ? [{ ...change.edits[0], end: change.edits[0].start, text: "" }] : [],
  ]);
  const feeds = feedsOfChange(table, change);
  const patient = prover.playPatiently({
    start,
    acts: [suspects, ...feeds, ...patience(suspects), suspects, RESTART, suspects],
  });
  for (const metric of patient ? suspects.slice(0, MOST_REPORTS) : []) {
    const [rule, seen, severity] = judge(metric, patient!.snapshots) ?? [];
    if (!rule) continue;
    prover.prove({
      rule,
      metric,
      seen: `when ${change.text} in ${singleLine(table.source.name)}, ${seen}`,
      severity,
      cause: `${rule} ${severity} ${table.source.name}`,
      experiments: () => comparisons(start, feeds, [metric]),
      shows: ({ snapshots }): boolean => judge(metric, snapshots)?.[1] === seen,
    });
  }
}

/** Each kind of change is made in all tables at once, and what that shows is then tried in its table alone. */
export function checkRowChanges(tables: Table[], traced: Origins, prover: Prover): void {
  const { observer } = prover;
  const watched = new Map(tables.map((table: Table) => [table, metricsFrom(table, traced)]));
  const metrics = [...new Set([...watched.values()].flat())];
  for (const changeOf of CHANGES) {
    const changes = tables.flatMap((table): [Table, RowChange][] => {
      const change = changeOf(table, observer.frozen.sources);
      return change ? [[table, change]] : [];
    });
    if (changes.length === 0 || observer.isSpent) continue;
    const start = changes.flatMap(([table]): FeedStep[] => feedsFor(marksFor(table)));
    const feeds = changes.flatMap((each): FeedStep[] => feedsOfChange(...each));
    const results = prover.playPatiently(comparisons(start, feeds, metrics).at(-1)!);
    for (const [table, change] of changes) {
      const isSuspect = (metric: Described): boolean => {
        const [rule, , severity] = results ? judge(metric, results.snapshots) ?? [] : ["row-stale" as const];
        return rule !== undefined && prover.wants(rule, metric, severity);
      };
      const suspects = watched.get(table)!.filter(isSuspect);
      const isWorthIt = results !== undefined || changes.length > 1;
      if (suspects.length > 0 && isWorthIt && !observer.isSpent) proveChange(table, change, suspects, prover);
    }
  }
}
