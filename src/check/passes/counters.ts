import { isNumericType, NO_INSTANCE, Semantics, ValueType } from "../../codec/constants.ts";
import type { ValueSet } from "../../codec/pdu.ts";
import { valueAs } from "../../codec/values.ts";
import type { Described } from "../../harness/agent_model.ts";
import type { Reply } from "../../harness/readiness.ts";
import { fetchRequest, type Request } from "../../harness/requests.ts";
import { repeated } from "../../harness/scenario.ts";
import type { Inspection } from "../inspection.ts";

const MOST_FETCHES = 8;
const MOST_COMPANIONS = 4;

type Count = number | bigint;

export function isCounter({ desc: { type, semantics } }: Described): boolean {
  return semantics === Semantics.COUNTER && isNumericType(type);
}

/** A wrap may be at the width of the type, or at that of a narrower source. */
function isWrap(before: Count, after: Count, type: number): boolean {
  if (type >= ValueType.FLOAT) return false;
  const [from, to] = [BigInt(before), BigInt(after)];
  return [31, 32, 63, 64].some((bits: number): boolean =>
    from < 1n << BigInt(bits) && from - to > 1n << BigInt(bits - 1)
  );
}

interface Course {
  last: Count;
  steps: number;
  drops: number;
  example?: string;
  /** The widest fetch that saw a drop. */
  widest?: Request;
}

function hasDrop(replies: Reply<unknown>[], metric: Described): boolean {
  const history = new CounterHistory();
  const sets = replies.flatMap(({ answer = [] }) =>
    (answer as ValueSet[]).find(({ pmid }) => pmid === metric.pmid) ?? []
  );
  for (const set of sets) history.observe(metric, set, 0, fetchRequest([metric]));
  return history.worstCourseOf(metric) !== undefined;
}

/** Follows every counter through all the fetches of a run. */
export class CounterHistory {
  readonly #courses = new Map<Described, Map<number, Course>>();
  readonly #generations = new Map<Described, number>();

  observe(metric: Described, { values }: ValueSet, generation: number, fetch: Request): void {
    if (!isCounter(metric)) return;
    const courses = this.#courses.get(metric) ?? new Map<number, Course>();
    const { type } = metric.desc;
    const isSameAgent = this.#generations.get(metric) === generation;
    this.#courses.set(metric, courses);
    this.#generations.set(metric, generation);
    for (const each of values) {
      const value = valueAs(type, each);
      const course = courses.get(each.inst);
      if (typeof value !== "number" && typeof value !== "bigint") continue;
      if (!course) courses.set(each.inst, { last: value, steps: 0, drops: 0 });
      else {
        if (isSameAgent && value < course.last && !isWrap(course.last, value, type)) {
          course.drops++;
          if (fetch.pmids!.length > (course.widest?.pmids?.length ?? 0)) course.widest = fetch;
          course.example ??= `${
            each.inst === NO_INSTANCE ? "it" : `instance ${each.inst}`
          } went from ${course.last} to ${value}`;
        }
        course.steps++;
        course.last = value;
      }
    }
  }

  /** That of the instance with the most drops, if any has dropped. */
  worstCourseOf(metric: Described): Course | undefined {
    const courses = [...this.#courses.get(metric)?.values() ?? []].filter(({ drops }): boolean => drops > 0);
    return courses.sort((a, b): number => b.drops - a.drops)[0];
  }

  report(inspection: Inspection): void {
    for (const metric of this.#courses.keys()) {
      const course = this.worstCourseOf(metric);
      if (!course) continue;
      const { drops, steps, example, widest } = course;
      const count = Math.min(MOST_FETCHES, Math.ceil(steps / drops) + 1);
      const alone = repeated([fetchRequest([metric])], count);
      // An occasional drop may come of fetching other metrics. One that comes by chance needs no others.
      const shows = (replies: Reply<unknown>[]): boolean => hasDrop(replies, metric);
      const inCompany = inspection.scenarioOf(repeated([widest!], count));
      const { reproducer } = inspection.reporting;
      const mayNeedOthers = drops * 2 < steps && widest!.pmids!.length > 1 &&
        !shows(reproducer.repliesIn(inspection.scenarioOf(alone))) &&
        [1, 2].every((): boolean => shows(reproducer.repliesIn(inCompany)));
      const least = mayNeedOthers ? inspection.reporting.smallest(inCompany, shows).steps as Request[] : alone;
      const fetches = least.every(({ pmids }): boolean => pmids!.length <= MOST_COMPANIONS) ? least : alone;
      inspection.report(
        "counter-backwards",
        metric.name,
        `${example} (${drops} of ${steps} steps were down)`,
        fetches,
        {
          severity: drops > 1 && drops * 4 > steps ? "error" : "warning",
          cause: `backwards ${metric.pmid >>> 10}`,
          settings: ["getdesc on"],
        },
      );
    }
  }
}
