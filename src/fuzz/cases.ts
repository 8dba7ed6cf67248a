// The cases of a job: what is damaged, and what the agent is then asked.
import { NO_INDOM } from "../codec/constants.ts";
import type { Profile } from "../codec/pdu.ts";
import { AttributeKey } from "../connection/attributes.ts";
import { type Described, idleRequestOf } from "../harness/agent_model.ts";
import type { Reproducer } from "../harness/reproducer.ts";
import {
  type Attribute,
  fetchRequest,
  instanceRequest,
  labelRequest,
  type Request,
  traverseRequest,
} from "../harness/requests.ts";
import { feedStep, type Step } from "../harness/scenario.ts";
import { intact, randomDamage, systematicDamage } from "../inputs/damage/catalogue.ts";
import { type Damage, type DamageKind, isDamaged } from "../inputs/damage/damage.ts";
import { sampleOf } from "../system/lists.ts";
import type { Random } from "../system/random.ts";
import { AgentFlag } from "../transports/transport.ts";
import { allocationCases, requestGroupsOf } from "./allocations.ts";
import type { Case, JobSetup } from "./case_runner.ts";
import { isLargeDomain, sparingFetch } from "./large_domains.ts";
import type { FuzzConfig } from "./messages.ts";
import { type Askers, damageAt, type Job, type Stage } from "./plan.ts";
import { Sequences } from "./sequences.ts";
import type { FuzzTarget } from "./targets.ts";
import type { Input } from "../inputs/input.ts";
import { NO_FAULT } from "../inputs/server/damage.ts";
import { ServerCases, waitSteps } from "./server_cases.ts";

const ASKED_INDOMS = 4;
const ASKED_SUBTREES = 3;
/** Thousands of rows for each of hundreds of metrics would take seconds. */
const METRICS_FOR_MANY_ROWS = 8;
/** After these an agent may have no instances, which code that walks a profile seldom expects. */
const EMPTYING: readonly DamageKind[] = ["missing", "empty", "fewerRows", "changingRows"];
/** So few cases cost less than the start of a copy. */
const FEW_CASES = 16;
const NOBODY = "65534";

/** Clients that name a container, or another user, for an agent that asks for those. */
export function specialClients({ flags, spec: { attributes } }: FuzzConfig): Pick<Request, "client" | "attributes">[] {
  const { CONTAINER, USER_NAME, GROUP_ID, USER_ID } = AttributeKey;
  const contained: Attribute[] = [...attributes, [CONTAINER, "container0"]];
  const stranger: Attribute[] = [[USER_NAME, "nobody"], [GROUP_ID, NOBODY], [USER_ID, NOBODY]];
  return [
    ...flags & AgentFlag.CONTAINER ? [{ client: 1, attributes: contained }] : [],
    ...flags & AgentFlag.AUTHORISE ? [{ client: 2, attributes: stranger }] : [],
  ];
}

/** The requests that read one source, or that use what was read from it at the start. */
class Questions {
  readonly readers: Described[];
  readonly #requests: Record<"usual" | "few" | "underEmptyProfile" | "names", Request[]>;

  constructor(private readonly target: FuzzTarget, config: FuzzConfig, askers: Askers = "all") {
    const { model, broken } = config;
    const pmids = target.pmids.length > 0
      ? target.pmids
      : [...model.described.keys()].filter((pmid) => !broken.has(pmid));
    const readers = this.readers = pmids.flatMap((pmid: number): Described | [] => model.described.get(pmid) ?? []);
    const indoms = [...new Set(readers.map(({ desc }): number => desc.indom))].filter((indom) => indom !== NO_INDOM);
    const fetches = (chosen: Described[], profile?: Profile): Request[] =>
      chosen.length > 0 ? [sparingFetch(model, chosen, profile)] : [];
    // A large domain that comes from a large source is small while that is fed in part.
    const listed = sampleOf(
      indoms.filter((indom): boolean => target.isExcerpt || !isLargeDomain(model, indom)),
      ASKED_INDOMS,
    );
    const listings = listed.map((indom: number): Request => instanceRequest(indom));
    const labels = listed.map((indom: number): Request => labelRequest("INSTANCES", indom));
    const ofSpecialClients = specialClients(config).flatMap((client): Request[] =>
      [...fetches(readers), ...listings.slice(0, 1)].map((request: Request): Request => ({ ...request, ...client }))
    );
    const nothing = { exclude: false, indoms: indoms.map((indom) => ({ indom, exclude: true, instances: [] })) };
    const tops = model.inventory.subtrees.filter((top) =>
      top !== "" && readers.some(({ name }) => name.startsWith(top))
    );
    const ofUsualClient = askers === "special" ? [] : [...fetches(readers), ...listings, ...labels];
    this.#requests = {
      usual: [...ofUsualClient, ...askers === "usual" ? [] : ofSpecialClients],
      few: [...fetches(sampleOf(readers, METRICS_FOR_MANY_ROWS)), ...listings],
      underEmptyProfile: indoms.length > 0 && askers !== "special" ? fetches(readers, nothing) : [],
      names: sampleOf(tops, ASKED_SUBTREES).map(traverseRequest),
    };
  }

  /** Each is a request of its own, so that the probe can tell what it allocated. */
  about({ kind }: Pick<Damage, "kind">): Request[] {
    const { usual, few, underEmptyProfile } = this.#requests;
    const requests = kind === "manyRows" ? few : [...EMPTYING.includes(kind) ? underEmptyProfile : [], ...usual];
    return requests.map((request: Request): Request => ({ ...request }));
  }

  /** Some agents have no metrics until they are asked for their names. */
  get names(): Request[] {
    return this.#requests.names;
  }

  afterStart(damage: Damage): Step[] {
    return [...this.names, ...waitSteps(this.target.period), ...this.about(damage)];
  }

  midRun(damage: Damage): Step[] {
    const gone = { ...damage, rows: damage.rows.filter((row): boolean => !isDamaged(row)) };
    const sequels: Partial<Record<DamageKind, Damage[]>> = { changingRows: [gone, damage, gone], manyRows: [gone] };
    const states = [damage, ...sequels[damage.kind] ?? []];
    return states.flatMap((
      state: Damage,
    ): Step[] => [feedStep(this.target, state), ...waitSteps(this.target.period), ...this.about(state)]);
  }
}

function times<Item>(count: number, make: () => Item): Item[] {
  return Array.from({ length: count }, make);
}

/** Sequences of requests about the source's metrics, between which it breaks and heals. */
function mixedCases(
  target: FuzzTarget,
  readers: Described[],
  count: number,
  random: Random,
  config: FuzzConfig,
): Case[] {
  const sequences = new Sequences(config, random, readers);
  // Thousands of rows would make each request of a sequence slow.
  const damages = systematicDamage(target, "common").filter(({ kind }): boolean => kind !== "manyRows");
  const phase = (damage: Damage): Step[] => [feedStep(target, damage), ...sequences.next()];
  return times(
    count,
    (): Case => ({ steps: [random.pick(damages), intact(target), random.pick(damages)].flatMap(phase) }),
  );
}

function casesWithoutDamage(job: Job, random: Random, config: FuzzConfig, reproducer: Reproducer): Case[] {
  if (job.kind === "broken") {
    const metrics = [...config.broken].flatMap((pmid: number) => config.model.described.get(pmid) ?? []);
    return metrics.slice(0, job.count).map((metric): Case => ({ steps: [fetchRequest([metric])] }));
  }
  const failing = job.kind === "allocations"
    ? allocationCases(requestGroupsOf(config)[job.group], reproducer, config.spec.attributes).slice(job.from).slice(
      0,
      job.count,
    )
    : [];
  const sequences = new Sequences(config, random);
  return [...failing, ...times(job.count - failing.length, (): Case => ({ steps: sequences.next() }))];
}

type JobCases = { cases: Case[] } & Pick<JobSetup, "start" | "warmUp" | "repair">;

function serverCasesFor(target: FuzzTarget, damages: Damage[], stage: Stage, config: FuzzConfig): JobCases {
  const questions = new Questions(target, config);
  const cases = new ServerCases(target, (): Request[] => questions.about(NO_FAULT));
  const opening = [idleRequestOf(config.model)!, ...questions.names];
  // The real servers are spared all other damage, but an agent may need them all.
  const isReal = config.realServers.some(({ name }): boolean => name === target.name);
  const others = isReal ? config.realServers.filter(({ name }): boolean => name !== target.name) : [];
  return {
    start: [...others, target].map((input: Input) => feedStep(input, NO_FAULT)),
    warmUp: [...questions.names, ...cases.warmUp],
    cases: damages.map((damage): Case => stage === "mid-run" ? cases.midRun(damage) : cases.atStart(damage, opening)),
  };
}

export function casesFor(
  job: Job,
  random: Random,
  config: FuzzConfig,
  reproducer: Reproducer,
): JobCases {
  if (!("target" in job)) return { warmUp: [], cases: casesWithoutDamage(job, random, config, reproducer) };
  const target = config.targets[job.target];
  if (target.failures && job.kind === "systematic") {
    return serverCasesFor(target, target.failures[job.stage].slice(job.from, job.from + job.count), job.stage, config);
  }
  const questions = new Questions(target, config, job.kind === "systematic" ? job.askers : "all");
  const warmUp = [feedStep(target, intact(target)), ...questions.afterStart(intact(target))];
  if (job.kind === "mixed") return { warmUp, cases: mixedCases(target, questions.readers, job.count, random, config) };
  const damages = job.kind === "random"
    ? times(job.count, (): Damage => randomDamage(target, random))
    : damageAt(target, job.stage).slice(job.from, job.from + job.count);
  const cases = damages.map((damage: Damage): Case =>
    job.stage === "mid-run" ? { steps: questions.midRun(damage) } : {
      start: feedStep(target, damage),
      needsOwnCopy: true,
      steps: [idleRequestOf(config.model)!, ...questions.afterStart(damage)],
    }
  );
  const isShort = job.stage === "mid-run" && job.count <= FEW_CASES && target.period === undefined;
  return { warmUp, cases, repair: isShort ? feedStep(target, intact(target)) : undefined };
}
