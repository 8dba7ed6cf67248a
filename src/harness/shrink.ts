// The one shrinker: it makes a failing scenario as small as it can be, with the fewest requests and the least damage.
import type { Profile } from "../codec/pdu.ts";
import { onlyInstances } from "../connection/profile.ts";
import { type Damage, isDamaged, mended, type Row } from "../inputs/damage/damage.ts";
import { type AgentModel, metricOf } from "./agent_model.ts";
import { fewest, fewestOrNone, lowest } from "./minimize.ts";
import { fetchRequest, type Named, type Request, WHOLE_PROFILE } from "./requests.ts";
import {
  damageOf,
  feedsOf,
  type FeedStep,
  isFeed,
  isLegal,
  isRequest,
  repeated,
  type Scenario,
  type Step,
} from "./scenario.ts";

/** A scenario with more steps than this is first shrunk by its distinct requests. */
const LONG_SCENARIO = 64;
/** A fault that takes so many calls still comes when most of the other requests that made them are left out. */
const PASSES = 4;

/** Whether a scenario still fails. A number says that it does, and that only so many of its steps were needed. */
export type Test = (scenario: Scenario) => boolean | number;

function keyOf(step: Step): unknown {
  if (!isRequest(step)) return step;
  const { client, attributes, profile, kind, command, call } = step;
  return `${command} ${JSON.stringify([kind, client, attributes, profile, "level" in call && call.level])}`;
}

class Shrinker {
  constructor(public scenario: Scenario, private readonly model: AgentModel, private readonly test: Test) {}

  #adopt(change: Partial<Scenario>): boolean {
    const scenario = { ...this.scenario, ...change };
    const outcome = isLegal(scenario) && this.test(scenario);
    if (outcome === false) return false;
    this.scenario = outcome === true ? scenario : { ...scenario, steps: scenario.steps.slice(0, outcome) };
    return true;
  }

  /** Gives what changes `step` wherever it stands, if the scenario then still fails. */
  #changer<Changed extends Step>(step: Changed): { current: Changed; to(change: Partial<Changed>): boolean } {
    const changer = {
      current: step,
      to: (change: Partial<Changed>): boolean => {
        const next = { ...changer.current, ...change };
        const replaced = <Each extends Step>(each: Each): Each =>
          each as Step === changer.current ? next as Step as Each : each;
        const { start, steps } = this.scenario;
        if (!this.#adopt({ start: start.map(replaced), steps: steps.map(replaced) })) return false;
        changer.current = next;
        return true;
      },
    };
    return changer;
  }

  /** Most faults need only the last request, and at most the last damage, from the start. */
  tryShortCuts(): void {
    const { start, steps } = this.scenario;
    const damage = damageOf(this.scenario);
    const last = steps.filter(isRequest).slice(-1);
    if (start.length + steps.length === last.length || this.#adopt({ start: [], steps: last })) return;
    if (damage && steps.length > last.length) this.#adopt({ start: [damage], steps: last });
  }

  dropAttributes(): void {
    fewestOrNone(this.scenario.attributes, (attributes): boolean => this.#adopt({ attributes }));
  }

  /** For a fault that comes of wear: it finds which requests count, and keeps all their repeats. */
  dropKindsOfRequest(): void {
    const { steps } = this.scenario;
    const keys = new Map([...new Set(steps)].map((step): [Step, unknown] => [step, keyOf(step)]));
    const lastKey = keys.get(steps.at(-1)!);
    fewestOrNone([...new Set(keys.values())].filter((key): boolean => key !== lastKey), (some: unknown[]): boolean => {
      const kept = new Set([...some, lastKey]);
      return this.#adopt({ steps: repeated(steps.filter((step): boolean => kept.has(keys.get(step))), PASSES) });
    });
    // Often each of those is needed only once or twice.
    const distinct = [...new Map(this.scenario.steps.map((step) => [keys.get(step), step])).values()];
    if (distinct.length * 2 < this.scenario.steps.length) this.#adopt({ steps: repeated(distinct, 2) });
  }

  dropSteps(): void {
    const { start, steps } = this.scenario;
    if (steps.length > LONG_SCENARIO && new Set(steps.map(keyOf)).size === 1) return;
    // Without a feed, a scenario without steps is only the start of the agent.
    (start.length > 0 ? fewestOrNone : fewest)(steps, (rest: Step[]): boolean => this.#adopt({ steps: rest }));
    const [first, ...rest] = this.scenario.steps;
    if (first && isFeed(first)) {
      this.#adopt({ start: [...start.filter(({ input }) => input.name !== first.input.name), first], steps: rest });
    }
    fewestOrNone(this.scenario.start, (fewer: FeedStep[]): boolean => this.#adopt({ start: fewer }));
  }

  /** Changes the profile to the one instance that is to blame, if the fault spares the others. */
  #narrowToInstance({ call }: Request, tryProfile: (profile: Profile) => boolean): void {
    const isSingle = call.method === "fetch" && call.pmids.length === 1;
    const indom = isSingle
      ? this.model.described.get(call.pmids[0])?.desc.indom
      : call.method === "label" && call.ident;
    const instances = this.model.listings.get(indom as number)?.instances.map(({ inst }): number => inst) ?? [];
    if (instances.length < 2) return;
    const fails = (some: number[]): boolean => tryProfile(onlyInstances(indom as number, some));
    const whole = this.scenario;
    const isGeneral = fails(instances.slice(0, 1)) && fails(instances.slice(-1));
    if (isGeneral || (this.scenario === whole && fewest(instances, fails).length > 1)) this.scenario = whole;
    else if (call.method === "label" && this.model.isDso) {
      // The command `label` sends a DSO no profile, but `fetch` does.
      const user = this.model.described.values().find(({ desc }): boolean => desc.indom === indom)!;
      const [label] = this.scenario.steps as Request[];
      if (!this.#adopt({ steps: [fetchRequest([user], label.profile), label] })) this.scenario = whole;
    }
  }

  simplifyRequest(request: Request): void {
    const changer = this.#changer(request);
    const { call, profile, client, attributes } = request;
    if (call.method === "fetch" || call.method === "fetchRaw") {
      const metrics = call.pmids.map((pmid: number): Named => metricOf(this.model, pmid));
      const fails = (some: Named[]): boolean => changer.to(fetchRequest(some, profile));
      // Where any will do, the first are kept, so that the subject is the same from run to run.
      const kept = fewest(metrics.toReversed(), (some: Named[]): boolean => fails(some.toReversed()));
      if (kept.length > 1 && kept[0] !== metrics[kept.length - 1]) fails(metrics.slice(0, kept.length));
    }
    if (profile?.indoms.length) changer.to({ profile: WHOLE_PROFILE });
    const isUsualClient = client && request.kind !== "close" && changer.to({ client: 0, attributes: undefined });
    if (attributes && !isUsualClient) fewestOrNone(attributes, (fewer): boolean => changer.to({ attributes: fewer }));
    // Damage changes which instances there are.
    const isAlone = this.scenario.steps.length === 1 && this.scenario.start.length === 0;
    if (isAlone && changer.current.profile?.indoms.length === 0) {
      this.#narrowToInstance(changer.current, (narrow: Profile): boolean => changer.to({ profile: narrow }));
    }
  }

  lessenDamage(step: FeedStep): void {
    const changer = this.#changer(step);
    const change = (change: Partial<Damage>): boolean =>
      changer.to({ damage: { ...changer.current.damage, ...change } });
    const harmed = step.damage.rows.filter(isDamaged);
    fewest(harmed, (kept: Row[]): boolean => change(mended(step.damage, kept)));
    lowest(step.damage.size, (size: number): boolean => change({ size }));
    const { scenario } = this;
    const { rows } = changer.current.damage;
    fewestOrNone(rows.filter((row: Row): boolean => !isDamaged(row)), (kept: Row[]): boolean => {
      const isKept = new Set(kept);
      return change({ rows: rows.filter((row: Row): boolean => isDamaged(row) || isKept.has(row)) });
    });
    // The loss of the other rows must not become the damage.
    const hasLostRows = this.scenario !== scenario;
    if (harmed.length > 0 && hasLostRows && change(mended(changer.current.damage))) this.scenario = scenario;
  }
}

/** Returns `scenario` itself if nothing smaller passes the test. */
export function shrink(scenario: Scenario, model: AgentModel, test: Test): Scenario {
  const shrinker = new Shrinker(scenario, model, test);
  shrinker.tryShortCuts();
  if (shrinker.scenario.steps.length > LONG_SCENARIO) shrinker.dropKindsOfRequest();
  shrinker.dropAttributes();
  shrinker.dropSteps();
  const { steps } = shrinker.scenario;
  const requests = new Set(steps.filter(isRequest));
  if (requests.size <= LONG_SCENARIO) requests.forEach((request: Request): void => shrinker.simplifyRequest(request));
  if (steps.length > 1 && shrinker.scenario.steps !== steps) shrinker.dropSteps();
  for (const step of new Set(feedsOf(shrinker.scenario).reverse())) shrinker.lessenDamage(step);
  return shrinker.scenario;
}
