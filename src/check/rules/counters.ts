import { isNumericType, NO_INSTANCE, Semantics, ValueType } from "../../codec/constants.ts";
import type { ValueSet } from "../../codec/pdu.ts";
import { valueAs } from "../../codec/values.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { operandOf } from "../requests.ts";
import { defineRules } from "../../findings/rule.ts";

type Count = number | bigint;

export const COUNTER_RULES = defineRules({
  "counter-backwards": {
    severity: "error",
    requires: "A counter must not go down, except by wrapping",
    source: "pmLookupDesc(3). A rare drop may be a reset of the source, so that is a warning",
    fix: "If the value is a level and not a running total, use PM_SEM_INSTANT.",
  },
});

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
  witness?: string;
}

/** Follows every counter through all the fetches of a run. */
export class CounterHistory {
  readonly #courses = new Map<Described, Map<number, Course>>();
  readonly #generations = new Map<Described, number>();

  observe(metric: Described, { values }: ValueSet, generation: number, command: string): void {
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
          if (command.length > (course.witness?.length ?? 0)) course.witness = command;
          course.example ??= `${
            each.inst === NO_INSTANCE ? "it" : `instance ${each.inst}`
          } went from ${course.last} to ${value}`;
        }
        course.steps++;
        course.last = value;
      }
    }
  }

  report(inspection: Inspection): void {
    for (const [metric, courses] of this.#courses) {
      const { drops, steps, example, witness } = [...courses.values()].reduce((a, b) => b.drops > a.drops ? b : a, {
        last: 0,
        steps: 0,
        drops: 0,
      });
      if (drops === 0) continue;
      // An occasional drop may come of fetching other metrics.
      const command = drops * 2 >= steps ? `fetch ${operandOf(metric)}` : witness!;
      const fetches = new Array<string>(Math.min(8, Math.ceil(steps / drops) + 1)).fill(command);
      const seen = `${example} (${drops} of ${steps} steps were down)`;
      inspection.report(
        COUNTER_RULES["counter-backwards"],
        metric.name,
        seen,
        ["getdesc on", ...fetches],
        { severity: drops > 1 && drops * 4 > steps ? "error" : "warning", cause: `backwards ${metric.pmid >>> 10}` },
      );
    }
  }
}
