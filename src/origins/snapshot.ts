// The values that a copy gives at one moment, by the names of their instances, since copies may number those differently.
import { NO_INDOM } from "../codec/constants.ts";
import { valueAs } from "../codec/values.ts";
import type { Described } from "../harness/agent_model.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import { fetchRequest, instanceRequest } from "../harness/requests.ts";

export type Scalar = number | bigint | string;

/** By PMID, and then by the name of the instance, which is empty for a metric without any. */
export class Snapshot extends Map<number, Map<string, Scalar>> {
  /** By instance domain, and then by identifier: the names of its instances. */
  readonly listings: Map<number, Map<number, string>> = new Map([[NO_INDOM, new Map()]]);
}

/** One instance of one metric. */
export interface Series {
  metric: Described;
  instance: string;
  /** Its value on the frozen input. */
  base: Scalar;
}

export function valueIn(snapshot: Snapshot, { metric, instance }: Omit<Series, "base">): Scalar | undefined {
  return snapshot.get(metric.pmid)?.get(instance);
}

export function hasMoved(snapshot: Snapshot, series: Series): boolean {
  return !Object.is(valueIn(snapshot, series), series.base);
}

/** None if there is no snapshot. */
export function movedIn(snapshot: Snapshot | undefined, all: readonly Series[]): Series[] {
  return all.filter((series: Series): boolean => snapshot !== undefined && hasMoved(snapshot, series));
}

export function differing(one: Snapshot | undefined, other: Snapshot | undefined, all: readonly Series[]): Series[] {
  return one && other ? all.filter((series) => !Object.is(valueIn(one, series), valueIn(other, series))) : [];
}

export function metricsOf(series: Iterable<Series>): Described[] {
  return [...new Set(Array.from(series, ({ metric }): Described => metric))];
}

/** Nothing if the copy does not survive it. Each request may take so many seconds. */
export function takeSnapshot(run: AgentRun, metrics: Described[], seconds: number): Snapshot | undefined {
  const sets = run.ask(fetchRequest(metrics), seconds).answer ?? [];
  const snapshot = new Snapshot();
  const { listings } = snapshot;
  for (const [index, { pmid, values }] of sets.entries()) {
    if (values.length === 0 || metrics[index]?.pmid !== pmid || run.isOver) continue;
    const { indom, type } = metrics[index].desc;
    if (!listings.has(indom)) {
      const instances = run.ask(instanceRequest(indom), seconds).answer ?? [];
      listings.set(indom, new Map(instances.map(({ inst, name }) => [inst, name])));
    }
    const named = new Map<string, Scalar>();
    for (const each of values) {
      const value = valueAs(type, each);
      const name = indom === NO_INDOM ? "" : listings.get(indom)!.get(each.inst) ?? String(each.inst);
      if (typeof value !== "object") named.set(name, value);
    }
    snapshot.set(pmid, named);
  }
  return run.isOver ? undefined : snapshot;
}
