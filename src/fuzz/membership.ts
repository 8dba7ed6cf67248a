// Whether the values of a metric belong to instances that its domain lists.
import { indomSubject, type Request } from "../check/requests.ts";
import { VALUE_RULES } from "../check/rules/values.ts";
import { NO_INDOM } from "../codec/constants.ts";
import type { Instance, ValueSet } from "../codec/pdu.ts";
import type { Anatomy } from "./briefing.ts";
import type { Fault } from "./faults.ts";
import { isListing } from "./replies.ts";

/** An instance may go between a fetch and a listing. One that does so twice in a row is a stranger. */
export class Membership {
  /** Both are by the subject of the domain's listing. */
  readonly #fetched = new Map<string, Set<number>>();
  readonly #suspects = new Map<string, Set<number>>();

  constructor(private readonly anatomy: Anatomy) {}

  /** The input has changed, so what was fetched says nothing of the next listing. */
  forgetValues(): void {
    this.#fetched.clear();
  }

  #noteValues(sets: ValueSet[]): void {
    this.forgetValues();
    const indomOf = ({ pmid }: ValueSet): number => this.anatomy.metrics.get(pmid)?.desc.indom ?? NO_INDOM;
    for (const [indom, members] of Map.groupBy(sets, indomOf)) {
      const instances = new Set<number>();
      for (const { values } of members) for (const { inst } of values) instances.add(inst);
      if (indom !== NO_INDOM) this.#fetched.set(indomSubject(indom), instances);
    }
  }

  faultsIn(request: Request, answer: unknown): Fault[] {
    const { kind, subject } = request;
    if (answer && kind === "fetch") this.#noteValues(answer as ValueSet[]);
    const unlisted = this.#fetched.get(subject);
    if (!answer || !unlisted || !isListing(request)) return [];
    this.#fetched.delete(subject);
    for (const { inst } of answer as Instance[]) unlisted.delete(inst);
    const [stranger] = unlisted.intersection(this.#suspects.get(subject) ?? new Set());
    this.#suspects.set(subject, unlisted);
    if (stranger === undefined) return [];
    const seen = `instance ${stranger} is not listed, though it has twice had a value`;
    return [{ rule: VALUE_RULES["value-instance"], seen, cause: `strangers in ${subject}`, request }];
  }
}
