// Stores into each writable metric, in confined copies.
import { ErrorCode, isNumericType, TextKind, ValueType } from "../../codec/constants.ts";
import { type Described, LARGE_DOMAIN } from "../../harness/agent_model.ts";
import { commandsOf } from "../../harness/commands.ts";
import { Copies } from "../../harness/copies.ts";
import { fetchRequest, metricTextRequest } from "../../harness/requests.ts";
import { Restarter } from "../../harness/restarter.ts";
import type { Survey } from "../../harness/survey.ts";
import { untested } from "../../harness/untested.ts";
import type { Scalar } from "../../origins/snapshot.ts";
import { ErrorNumber } from "../../probe/inputs/errors.ts";
import { STORE_RULES } from "../../rules/catalogue/stores.ts";
import { confinementNotes, isFullyConfined } from "../../sandbox/sandbox.ts";
import type { CheckedAgent } from "../checked_agent.ts";
import type { CheckState } from "../state.ts";
import { candidatesFor, judgeStore } from "./store_rules.ts";
import { type Place, storeInto, type StoreTrial, tryStore, valuesOf, withoutDrift } from "./store_trials.ts";
import { untestedWithoutSurvey } from "./values.ts";

const RULES = Object.keys(STORE_RULES);
const MOST_SECONDS = 60;
/** Of a larger agent, only the metrics with the nearest PMIDs are watched for a store's side effects. */
const MOST_WATCHED = 200;
const EPERM = 1;
const READ_ONLY: readonly number[] = [
  ErrorCode.PERMISSION,
  ErrorCode.PMID,
  ErrorCode.NOT_IMPLEMENTED,
  -ErrorNumber.EACCES,
  -EPERM,
];

class StoreCheck {
  readonly #metrics: Described[];

  constructor(private readonly state: CheckState, private readonly agents: Restarter, known: CheckedAgent) {
    const isStorable = ({ desc: { type, indom } }: Described): boolean =>
      (isNumericType(type) || type === ValueType.STRING) && (known.listings.get(indom)?.count ?? 0) <= LARGE_DOMAIN;
    this.#metrics = [...known.fetchable.keys()].filter((metric) =>
      isStorable(metric) && !state.avoids(fetchRequest([metric]))
    );
  }

  /** In a fresh copy, so that one store is all that its commands need. */
  #try(place: Place, value: Scalar, watched: Described[]): StoreTrial {
    this.state.progress(`a store into ${place.metric.name}`);
    if (this.agents.running?.agent.hasHadStore) this.agents.discard();
    return tryStore(this.agents.run(), place, value, watched);
  }

  /** Some agents refuse a value with the same code as a metric that is read-only, so two values are tried. */
  #isWritable(place: Place, own: Scalar): boolean {
    const [other] = candidatesFor(own, place.metric.desc.type);
    const isWritable = [own, other].some((value: Scalar): boolean => {
      const { code } = this.agents.run().ask(storeInto(place, value));
      return code === undefined || !READ_ONLY.includes(code);
    });
    if (isWritable) this.agents.discard();
    return isWritable;
  }

  #report(trial: StoreTrial, breach: Parameters<CheckState["add"]>[0], others: Described[]): void {
    const fetch = fetchRequest([...new Set([trial.metric, ...others])].map(({ name, pmid }) => ({ name, pmid })));
    const scenario = { start: [], attributes: this.state.spec.attributes, steps: [fetch, trial.request, fetch] };
    const { before, after } = commandsOf(scenario);
    this.state.add(breach, { before, after: ["getdesc on", ...after] });
  }

  #checkPlace(place: Place, own: Scalar): void {
    const { metric } = place;
    const distance = ({ pmid }: Described): number => Math.abs(pmid - metric.pmid);
    const watched = this.#metrics.toSorted((a, b): number => distance(a) - distance(b)).slice(0, MOST_WATCHED);
    const texts = [TextKind.ONE_LINE, TextKind.HELP].map((length) =>
      this.agents.run().ask(metricTextRequest(metric, length)).answer
    );
    const words = [metric.name.replace(/^[^.]*\./, "").replace(/[._]/g, " "), ...texts].join(" ");
    const trials: StoreTrial[] = [];
    for (const value of [own, ...candidatesFor(own, metric.desc.type)]) {
      const trial = this.#try(place, value, watched);
      const { symptom } = trial;
      const common = { subject: metric.name, request: "store" };
      // A store may be meant to end the agent or to make it wait, but not to crash it.
      if (symptom?.rule === "crash") this.#report(trial, { ...symptom, ...common }, []);
      if (this.agents.running) trials.push(trial);
      else if (symptom?.rule !== "crash" && symptom?.rule !== "exit") break;
    }
    for (const trial of trials[0]?.stored === own ? trials : []) {
      const verdict = judgeStore(trial, trials, words);
      const breach = verdict &&
        { ...verdict, subject: metric.name, request: "store", cause: `${verdict.rule} ${metric.name}` };
      if (!breach || !this.state.findings.wouldAdd(breach)) continue;
      const others = breach.other ? [breach.other] : [];
      const shown = [...new Set([metric, ...others])];
      const repeated = this.#try(place, trial.stored, shown);
      if (!this.agents.running) continue;
      this.agents.discard();
      const again = withoutDrift(repeated, this.agents.run(), shown);
      const all = trials.map((each: StoreTrial): StoreTrial => each === trial ? again : each);
      this.agents.discard();
      if (judgeStore(again, all, words)?.rule === breach.rule) this.#report(trial, breach, others);
    }
  }

  /** Returns the names of those that there was no time for. */
  run(): string[] {
    const deadline = performance.now() + MOST_SECONDS * 1000;
    for (const [index, metric] of this.#metrics.entries()) {
      if (performance.now() > deadline) return this.#metrics.slice(index).map(({ name }): string => name);
      this.state.progress(`a store into ${metric.name}`);
      // With the last instance, a store that goes to the first shows.
      const place = [...valuesOf(this.agents.run(), [metric]).values()].at(-1);
      if (!place || !this.#isWritable(place, place.value)) continue;
      this.#checkPlace(place, place.value);
      this.agents.discard();
    }
    return [];
  }
}

export function checkStores(state: CheckState, survey: Survey | undefined, known: CheckedAgent): void {
  if (!state.findings.wants(...RULES)) return;
  if (!isFullyConfined()) {
    return void state.untested.push(
      ...untested("rules", RULES, "copies cannot be fully confined here", confinementNotes().join(" ")),
    );
  }
  if (state.usesRealServers) return state.spareServers(RULES);
  if (!survey) return void state.untested.push(...untestedWithoutSurvey(state, RULES));
  // A store must not make a copy reach a server that it had no use for before.
  const spec = { ...state.spec, feeds: [...state.spec.feeds, ...survey.networkFeeds] };
  using copies = new Copies(spec, (): void => state.progress("stores"));
  using agents = new Restarter(copies);
  const left = new StoreCheck(state, agents, known).run();
  state.untested.push(...untested("metrics", left, "got no store, for lack of time", "Name fewer metrics."));
}
