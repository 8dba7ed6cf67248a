// What an agent is asked once a source is damaged.
import { fetchRequest, instanceRequest, labelRequest, type Request, traverseRequest } from "../check/requests.ts";
import { NO_INDOM } from "../codec/constants.ts";
import type { Anatomy, KnownMetric } from "./briefing.ts";
import { type Damage, isDamaged, type Kind } from "./damage/damage.ts";
import type { Move } from "./script.ts";
import type { Victim } from "./victims.ts";

const ASKED_INDOMS = 4;
const ASKED_SUBTREES = 3;
/** Thousands of rows for each of hundreds of metrics would take seconds. */
const METRICS_FOR_MANY_ROWS = 8;

function spread<Item>(items: Item[], count: number): Item[] {
  return items.filter((_, index: number): boolean => index % Math.ceil(items.length / count) === 0);
}

/** The requests that read one source, or that use what was read from it at the start. */
export class Questions {
  readonly #fetches: { all: Request[]; few: Request[] };
  readonly #others: Request[];
  readonly #names: Request[];

  constructor(victim: Victim, { metrics, broken, subtrees }: Anatomy) {
    const pmids = victim.pmids.length > 0 ? victim.pmids : [...metrics.keys()].filter((pmid) => !broken.has(pmid));
    const readers = pmids.flatMap((pmid: number): KnownMetric | [] => metrics.get(pmid) ?? []);
    const indoms = [...new Set(readers.map(({ desc }): number => desc.indom))].filter((indom) => indom !== NO_INDOM);
    const fetches = (chosen: KnownMetric[]): Request[] => chosen.length > 0 ? [fetchRequest(chosen)] : [];
    this.#fetches = { all: fetches(readers), few: fetches(spread(readers, METRICS_FOR_MANY_ROWS)) };
    this.#others = spread(indoms, ASKED_INDOMS).flatMap((indom: number): Request[] => [
      instanceRequest(indom),
      labelRequest("INSTANCES", indom),
    ]);
    const tops = subtrees.filter((top) => top !== "" && readers.some(({ name }): boolean => name.startsWith(top)));
    this.#names = spread(tops, ASKED_SUBTREES).map(traverseRequest);
  }

  /** Each is a request of its own, so that the probe can tell what it allocated. */
  #about({ kind }: Damage): Request[] {
    const requests = kind === "manyRows"
      ? [...this.#fetches.few, ...this.#others.filter((request): boolean => request.kind === "instance")]
      : [...this.#fetches.all, ...this.#others];
    return requests.map((request: Request): Request => ({ ...request }));
  }

  /** Some agents have no metrics until they are asked for their names. */
  afterStart(damage: Damage): Request[] {
    return [...this.#names, ...this.#about(damage)];
  }

  midRun(damage: Damage): Move[] {
    const gone = { ...damage, rows: damage.rows.filter((row): boolean => !isDamaged(row)) };
    const sequels: Partial<Record<Kind, Damage[]>> = { changingRows: [gone, damage, gone], manyRows: [gone] };
    const states = [damage, ...sequels[damage.kind] ?? []];
    return states.flatMap((state: Damage): Move[] => [state, ...this.#about(state)]);
  }
}
