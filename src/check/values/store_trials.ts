// One store into a copy, with the values of all metrics before and after it.
import { NO_INDOM } from "../../codec/constants.ts";
import { valueAs } from "../../codec/values.ts";
import { onlyInstances } from "../../connection/profile.ts";
import type { Described } from "../../harness/agent_model.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import { fetchRequest, type Request, storeRequest } from "../../harness/requests.ts";
import type { Symptom } from "../../harness/symptoms/symptom.ts";
import type { Scalar } from "../../origins/snapshot.ts";

/** A store may be meant to put the agent to sleep. */
const REPLY_SECONDS = 3;
const CONTROL_FETCHES = 4;

/** One instance of one metric. */
export interface Place {
  metric: Described;
  inst: number;
}

export interface Change extends Place {
  from: Scalar;
  to: Scalar | undefined;
}

export interface StoreTrial extends Place {
  request: Request<void>;
  stored: Scalar;
  /** The agent's refusal. */
  code?: number;
  symptom?: Symptom;
  /** Whether the value stayed the same in the fetches before the store. */
  isSteady: boolean;
  before: Scalar | undefined;
  after: Scalar | undefined;
  /** Of the other values that had been steady. */
  changes: Change[];
}

type Values = Map<string, Place & { value: Scalar }>;

function keyOf({ metric, inst }: Place): string {
  return `${metric.pmid} ${inst}`;
}

export function valuesOf(run: AgentRun, metrics: Described[]): Values {
  const sets = run.isOver ? [] : run.ask(fetchRequest(metrics), REPLY_SECONDS).answer ?? [];
  const values: Values = new Map();
  for (const [index, set] of sets.entries()) {
    const metric = metrics[index];
    for (const each of set.pmid === metric?.pmid ? set.values : []) {
      const value = valueAs(metric.desc.type, each);
      if (typeof value !== "object") values.set(keyOf({ metric, inst: each.inst }), { metric, inst: each.inst, value });
    }
  }
  return values;
}

export function storeInto({ metric, inst }: Place, value: Scalar): Request<void> {
  const { type, indom } = metric.desc;
  const request = storeRequest(metric, type, value);
  return indom === NO_INDOM ? request : { ...request, profile: onlyInstances(indom, [inst]) };
}

/** The trial without the changes of those metrics that this fresh agent changes with no store. */
export function withoutDrift(trial: StoreTrial, run: AgentRun, watched: Described[]): StoreTrial {
  const fetches = Array.from({ length: CONTROL_FETCHES }, (): Values => valuesOf(run, watched));
  const textOf = (values: Values, metric: Described): string =>
    [...values].filter(([, each]) => each.metric === metric).map(([key, { value }]) => `${key} ${value}`).sort().join();
  const stays = ({ metric }: Place): boolean => new Set(fetches.map((values) => textOf(values, metric))).size === 1;
  return { ...trial, isSteady: trial.isSteady && stays(trial), changes: trial.changes.filter(stays) };
}

/** `watched` must have the place's own metric. */
export function tryStore(run: AgentRun, place: Place, stored: Scalar, watched: Described[]): StoreTrial {
  const [earlier, before] = [valuesOf(run, watched), valuesOf(run, watched)];
  const request = storeInto(place, stored);
  const { code, symptom } = run.isOver ? {} : run.ask(request, REPLY_SECONDS);
  const after = valuesOf(run, watched);
  const own = keyOf(place);
  const isSteady = (key: string): boolean => Object.is(earlier.get(key)?.value, before.get(key)?.value);
  const changes = [...before].filter(([key, { value }]) =>
    key !== own && isSteady(key) && !Object.is(after.get(key)?.value, value)
  )
    .map(([key, { metric, inst, value }]): Change => ({ metric, inst, from: value, to: after.get(key)?.value }));
  const values = { before: before.get(own)?.value, after: after.get(own)?.value };
  return { ...place, request, stored, code, symptom, isSteady: isSteady(own), ...values, changes };
}
