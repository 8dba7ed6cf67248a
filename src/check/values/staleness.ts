// Values that a running copy keeps when their source has changed, and names that it keeps or lacks.
import { Semantics } from "../../codec/constants.ts";
import { repeated } from "../../harness/scenario.ts";
import { type Edit, editOf, type Field, lineAround } from "../../origins/fields/field.ts";
import { spell } from "../../origins/fields/numerals.ts";
import { Records } from "../../origins/fields/records.ts";
import { EXPIRY_SECONDS, feedsFor } from "../../origins/observer.ts";
import type { Origin, Origins } from "../../origins/origin.ts";
import { valueIn } from "../../origins/snapshot.ts";
import { quote } from "../../output/escape.ts";
import { descriptorsOf, fileOpenAs } from "../../system/procfs.ts";
import { fieldsOf, isCumulative, mention, subjectOf, tellingPoint } from "./evidence.ts";
import { type Act, type Experiment, feedsOfFields, type Prover, RESTART, type Results, waitFor } from "./prover.ts";
import { renamed, replacement } from "./record_edits.ts";

const DAY_SECONDS = 86400;
/** An agent may read again only at every tenth fetch, say. */
const PATIENT_FETCHES = 12;
/** What these hold is meant to be read at the start, or as it is appended. */
const SETTINGS_OR_LOG = /^\/etc\/|\/log\/|(conf|settings|options|(\b|_)logs?\b)[^/]*$|\.(cfg|ini|rc|ya?ml|toml|env)$/i;
const ABOUT_SETTINGS = /\.(control|config\w*|settings?)\.|(interval|timeout|limit|max\w*|version|capacity)$/i;

/** Time and requests enough for any agent that reads again at all. */
export function patience(request: Act): Act[] {
  return [waitFor(DAY_SECONDS), ...repeated([request], PATIENT_FETCHES), waitFor(EXPIRY_SECONDS), request, waitFor(1)];
}

/** A request before a change, after it, and in a fresh agent. */
export function comparisons(start: Experiment["start"], change: Act[], request: Act): Experiment[] {
  return [[], [waitFor(2)], [waitFor(EXPIRY_SECONDS)]].map((wait): Experiment => ({
    start,
    acts: [request, ...change, ...wait, request, RESTART, request],
  }));
}

/** A feed does not wake an agent that waits for the kernel to tell it of a change. */
function watchesFiles({ observer }: Prover): boolean {
  using run = observer.start([]);
  if (!run || !observer.fetch(run, observer.frozen.metrics)) return true;
  return descriptorsOf(run.pid).some((fd: string): boolean => /[if]a?notify/.test(fileOpenAs(run.pid, fd) ?? ""));
}

function isMeantToFollow({ kind, series: { metric }, terms }: Origin): boolean {
  const isSetting = SETTINGS_OR_LOG.test(terms[0]?.field.source.name ?? "") ||
    (!isCumulative(metric) && ABOUT_SETTINGS.test(metric.name));
  return kind === "linear" && terms.every(({ needsRestart }): boolean => needsRestart) && !isSetting &&
    metric.desc.semantics !== Semantics.DISCRETE;
}

function changeOf({ series, terms: [term] }: Origin): Edit {
  return editOf(term.field, spell(term.numeral!, tellingPoint(series, term)!.added));
}

/** An agent that reads what is added to a file follows it, although it never reads a line twice. */
function appending({ source, start }: Field): Edit {
  const line = lineAround(source.text, start);
  const { length } = source.text;
  return { source, start: length, end: length, text: source.text.slice(line.start, line.end) };
}

export function checkReadOnce({ origins }: Origins, prover: Prover): void {
  const suspects = [
    ...new Map(origins.filter(isMeantToFollow).map((origin) => [origin.series.metric, origin])).values(),
  ];
  if (suspects.length === 0 || prover.observer.isSpent || watchesFiles(prover)) return;
  const { metrics } = prover.observer.frozen;
  const distinct = [...new Map(suspects.map((origin) => [origin.terms[0].field, origin])).values()];
  const appended = feedsFor(distinct.map(({ terms }): Edit => appending(terms[0].field)));
  const acts = [metrics, ...appended, ...patience(metrics), ...feedsFor(distinct.map(changeOf)), ...patience(metrics)];
  const snapshots = prover.play({ start: [], acts })?.snapshots;
  for (const origin of suspects) {
    const { series, series: { metric, base }, terms: [term] } = origin;
    if (!snapshots?.every((snapshot): boolean => valueIn(snapshot, series) === base)) continue;
    const edit = changeOf(origin);
    const fields = fieldsOf(origin);
    const { value } = tellingPoint(series, term)!;
    prover.prove({
      rule: "source-stale",
      metric,
      seen: `when ${mention(term.field)} changes to ${edit.text}, ${
        subjectOf(series)
      } stays ${base}, and a fresh copy gives ${value}`,
      cause: `read once ${term.field.source.name}`,
      experiments: () =>
        [true, false].map((isCut) =>
          comparisons(feedsOfFields(fields, [], isCut), feedsOfFields(fields, [edit], isCut), [metric])[0]
        ),
      shows: ({ snapshots: [, running, fresh] }): boolean =>
        valueIn(running, series) === base && valueIn(fresh, series) === value,
    });
  }
}

function nameDifference({ names }: Results): string | undefined {
  const [before, running, fresh] = [names[0], names.at(-2), names.at(-1)].map((each) => new Set(each));
  const [kept] = running.intersection(before).difference(fresh);
  const [lacking] = fresh.difference(before).difference(running);
  if (kept !== undefined) return `the name ${kept} stays when its row has gone, and a fresh copy lacks it`;
  return lacking === undefined
    ? undefined
    : `a fresh copy has the name ${lacking} for a new row, and a running one does not`;
}

/** For an agent whose source gives it its names. */
export function checkNames({ origins }: Origins, prover: Prover): void {
  const keyOf = ({ series: { metric }, terms: [{ field }] }: Origin): string | undefined =>
    [field.row, field.path.at(-1)].find((key) => key !== undefined && metric.name.split(".").includes(key));
  const named = origins.filter((origin) =>
    origin.series.metric.isDynamic && origin.kind === "linear" && origin.series.instance === "" && keyOf(origin)
  );
  if (named.length < 2 || prover.observer.isSpent) return;
  const { series: { metric }, terms: [{ field }] } = named[0];
  const record = new Records([], []).of(field, keyOf(named[0])!);
  if (!record.key) return;
  const change = feedsFor([replacement(record, renamed(record, "x", []))]);
  const results = prover.play({
    start: [],
    acts: ["names", ...change, ...patience([metric]), "names", "names", RESTART, "names"],
  });
  const difference = results && nameDifference(results);
  if (!difference) return;
  prover.prove({
    rule: "row-stale",
    metric,
    seen: `when the key ${quote(keyOf(named[0])!)} changes, ${difference}`,
    experiments: () => comparisons(feedsOfFields([field], []), change, "names"),
    shows: (again: Results): boolean => nameDifference(again) === difference,
  });
}
