// The cases of a job: what is damaged, and what the agent is then asked.
import { NO_INDOM } from "../codec/constants.ts";
import { type Described, idleRequestOf } from "../harness/agent_model.ts";
import { fetchRequest, instanceRequest, labelRequest, type Request, traverseRequest } from "../harness/requests.ts";
import { feedStep, type Step } from "../harness/scenario.ts";
import { intact, randomDamage, systematicDamage } from "../inputs/damage/catalogue.ts";
import { type Damage, type DamageKind, isDamaged } from "../inputs/damage/damage.ts";
import { sampleOf } from "../system/lists.ts";
import type { Random } from "../system/random.ts";
import type { Case } from "./case_runner.ts";
import type { FuzzConfig } from "./messages.ts";
import { depthAt, type Job } from "./plan.ts";
import { Sequences } from "./sequences.ts";
import type { FuzzTarget } from "./targets.ts";

const ASKED_INDOMS = 4;
const ASKED_SUBTREES = 3;
/** Thousands of rows for each of hundreds of metrics would take seconds. */
const METRICS_FOR_MANY_ROWS = 8;

/** The requests that read one source, or that use what was read from it at the start. */
class Questions {
  readonly #fetches: { all: Request[]; few: Request[] };
  readonly #others: Request[];
  readonly #names: Request[];

  constructor(private readonly target: FuzzTarget, { model, broken }: FuzzConfig) {
    const pmids = target.pmids.length > 0
      ? target.pmids
      : [...model.described.keys()].filter((pmid) => !broken.has(pmid));
    const readers = pmids.flatMap((pmid: number): Described | [] => model.described.get(pmid) ?? []);
    const indoms = [...new Set(readers.map(({ desc }): number => desc.indom))].filter((indom) => indom !== NO_INDOM);
    const fetches = (chosen: Described[]): Request[] => chosen.length > 0 ? [fetchRequest(chosen)] : [];
    this.#fetches = { all: fetches(readers), few: fetches(sampleOf(readers, METRICS_FOR_MANY_ROWS)) };
    this.#others = sampleOf(indoms, ASKED_INDOMS).flatMap((indom: number): Request[] => [
      instanceRequest(indom),
      labelRequest("INSTANCES", indom),
    ]);
    const tops = model.inventory.subtrees.filter((top) =>
      top !== "" && readers.some(({ name }) => name.startsWith(top))
    );
    this.#names = sampleOf(tops, ASKED_SUBTREES).map(traverseRequest);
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

  midRun(damage: Damage): Step[] {
    const gone = { ...damage, rows: damage.rows.filter((row): boolean => !isDamaged(row)) };
    const sequels: Partial<Record<DamageKind, Damage[]>> = { changingRows: [gone, damage, gone], manyRows: [gone] };
    const states = [damage, ...sequels[damage.kind] ?? []];
    return states.flatMap((state: Damage): Step[] => [feedStep(this.target, state), ...this.#about(state)]);
  }
}

export function casesFor(job: Job, random: Random, config: FuzzConfig): { cases: Case[]; warmUp: Step[] } {
  const { model, broken, targets } = config;
  const times = <Item>(make: () => Item): Item[] => Array.from({ length: job.count }, make);
  if (job.kind === "requests") {
    const sequences = new Sequences(config, random);
    return { warmUp: [], cases: times((): Case => ({ steps: sequences.next() })) };
  }
  if (job.kind === "broken") {
    const metrics = [...broken].flatMap((pmid: number) => model.described.get(pmid) ?? []);
    return {
      warmUp: [],
      cases: metrics.slice(0, job.count).map((metric): Case => ({ steps: [fetchRequest([metric])] })),
    };
  }
  const target = targets[job.target];
  const questions = new Questions(target, config);
  const damages = job.kind === "random"
    ? times((): Damage => randomDamage(target, random))
    : systematicDamage(target, depthAt(target, job.stage)).slice(job.from, job.from + job.count);
  const cases = damages.map((damage: Damage): Case =>
    job.stage === "mid-run"
      ? { steps: questions.midRun(damage) }
      : { start: feedStep(target, damage), steps: [idleRequestOf(model)!, ...questions.afterStart(damage)] }
  );
  return { warmUp: [feedStep(target, intact(target)), ...questions.afterStart(intact(target))], cases };
}
