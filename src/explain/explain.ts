// Says where each metric's values come from.
import type { Described } from "../harness/agent_model.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import type { SurveyOptions } from "../harness/survey.ts";
import { type Field, placeOf } from "../origins/fields/field.ts";
import { freeze } from "../origins/frozen.ts";
import { Observer } from "../origins/observer.ts";
import type { Origin } from "../origins/origin.ts";
import { trace } from "../origins/trace.ts";
import { singleLine } from "../output/escape.ts";
import { listText } from "../system/lists.ts";

export const DEFAULT_SECONDS = 60;
const NAMED_SOURCES = 3;

export interface ExplainedMetric {
  name: string;
  /** Left out if the agent gave no descriptor. */
  metric?: Described;
  /** Whether it could be fetched, and has numbers or strings. */
  isTraceable: boolean;
  /** One for each value. */
  origins: Origin[];
}

export interface Explanation {
  metrics: ExplainedMetric[];
  /** The fields that no metric reads. None if only some metrics were asked about. */
  unread: Field[];
  notes: string[];
}

function sourceNote(names: string[], predicate: string): string[] {
  return names.length > 0 ? [`${predicate}: ${listText(names.map(singleLine), NAMED_SOURCES)}`] : [];
}

/** Throws an InputError if the probe cannot enter the agent. */
export function explain(spec: LaunchSpec, options: SurveyOptions, seconds: number = DEFAULT_SECONDS): Explanation {
  const deadline = performance.now() + seconds * 1000;
  const frozen = freeze(spec, { ...options, hurryAt: deadline });
  const { model: { inventory, described }, notes } = frozen.survey;
  using observer = new Observer(frozen, { deadline, progress: (): void => options.progress("its values") });
  const { origins, unread, untried, sampled, isComplete } = trace(observer, { followsText: true });
  const byMetric = Map.groupBy(origins, ({ series }): Described => series.metric);
  const traceable = new Set(frozen.metrics);
  const metrics = inventory.metrics.map(({ name, pmid }): ExplainedMetric => {
    const metric = described.get(pmid);
    return { name, metric, isTraceable: traceable.has(metric!), origins: byMetric.get(metric!) ?? [] };
  });
  const cause = performance.now() > deadline
    ? `the ${seconds} s did not suffice; name fewer metrics, or give more with --seconds`
    : "the agent hung on changed input, so not every field was tried";
  return {
    metrics,
    unread: options.subtrees.length === 0 ? unread : [],
    notes: [
      ...notes,
      ...sourceNote(frozen.binary, "what is not text was not changed"),
      ...sourceNote(
        sampled.map(({ name }): string => name),
        "of many rows or files alike, only some were tried",
      ),
      ...isComplete ? sourceNote(untried.map(placeOf), "the agent did not survive a change of") : [cause],
    ],
  };
}
