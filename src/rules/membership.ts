// Whether the values of a metric belong to instances that its domain lists.
import { NO_INDOM } from "../codec/constants.ts";
import type { Instance, ValueSet } from "../codec/pdu.ts";
import type { AgentModel } from "../harness/agent_model.ts";
import type { Request } from "../harness/requests.ts";
import type { Symptom } from "../harness/symptoms/symptom.ts";

/** An instance may go between a fetch and a listing. One that does so twice in a row is a stranger. */
export class Membership {
  /** Both are by instance domain. */
  readonly #fetched = new Map<number, Set<number>>();
  readonly #suspects = new Map<number, Set<number>>();

  constructor(private readonly model: AgentModel) {}

  forgetValues(): void {
    this.#fetched.clear();
  }

  #noteValues(sets: ValueSet[]): void {
    this.forgetValues();
    const indomOf = ({ pmid }: ValueSet): number => this.model.described.get(pmid)?.desc.indom ?? NO_INDOM;
    for (const [indom, members] of Map.groupBy(sets, indomOf)) {
      const instances = new Set<number>();
      for (const { values } of members) for (const { inst } of values) instances.add(inst);
      if (indom !== NO_INDOM) this.#fetched.set(indom, instances);
    }
  }

  symptomsIn(request: Request, answer: unknown): Symptom[] {
    const { call, subject } = request;
    if (answer && call.method === "fetch") this.#noteValues(answer as ValueSet[]);
    if (!answer || call.method !== "instance" || call.wanted !== undefined) return [];
    const unlisted = this.#fetched.get(call.indom);
    if (!unlisted) return [];
    this.#fetched.delete(call.indom);
    for (const { inst } of answer as Instance[]) unlisted.delete(inst);
    const [stranger] = unlisted.intersection(this.#suspects.get(call.indom) ?? new Set());
    this.#suspects.set(call.indom, unlisted);
    if (stranger === undefined) return [];
    const seen = `instance ${stranger} is not listed, though it has twice had a value`;
    return [{ rule: "value-instance", seen, cause: `strangers in ${subject}`, request }];
  }
}
