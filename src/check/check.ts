// Runs all the rules on an agent: first on copies of it, and then, if those came to no harm, on the open one.
import { findDomain } from "../connection/inventory.ts";
import { Findings } from "../findings/findings.ts";
import type { Emit, Outcome } from "../findings/outcome.ts";
import type { Selection } from "../findings/selection.ts";
import { untestedMetrics, untestedSources } from "../findings/untested.ts";
import { Copies, type RunSource } from "../harness/copies.ts";
import { canBeCopied, type LaunchSpec } from "../harness/launch_spec.ts";
import { EndsByItself, Restarter } from "../harness/restarter.ts";
import { recordServers } from "../harness/servers/record.ts";
import { unrecordedServers } from "../harness/servers/untested.ts";
import { type Survey, surveyWhole } from "../harness/survey.ts";
import { untested } from "../harness/untested.ts";
import { Care } from "../probe/heap_probe.ts";
import { InputError } from "../probe/inputs/errors.ts";
import type { Contract } from "../rules/breaking.ts";
import { LEAK_RULES } from "../rules/catalogue/leaks.ts";
import { RULE_NAMES, RULES } from "../rules/table.ts";
import { OpenError } from "../transports/failure.ts";
import { CheckedAgent } from "./checked_agent.ts";
import { type CheckFacts, type RuleCoverage, ruleCoverage } from "./coverage.ts";
import { Inspection } from "./inspection.ts";
import { checkAgainst } from "./passes/breaking.ts";
import { checkDescriptorsStayed } from "./passes/constancy.ts";
import { checkNamespace } from "./passes/names.ts";
import { warmDescriptors } from "./passes/order.ts";
import { checkAnyValues } from "./passes/results.ts";
import { checkStart, reportStart } from "./passes/start.ts";
import { checkUnknowns } from "./passes/unknowns.ts";
import { checkBasics, checkThoroughly, isLikeCopies, type Scope } from "./plan.ts";
import { CheckState } from "./state.ts";
import { checkStores } from "./values/stores.ts";
import { checkValues, wantsValues } from "./values/values.ts";

const WITHOUT_COPIES = "Memory errors, leaks, clients, order and restarts were not tested";

export interface CheckOptions extends Scope {
  selection: Selection;
  /** The metrics of a snapshot, by name. */
  released?: Map<string, Contract>;
  /** The agent that the user has open, if there is one. */
  openAgent?: RunSource;
  /** Whether what that agent is asked gets recorded or traced. */
  isWatched?: boolean;
  /** Whether to store into confined copies. */
  triesStores?: boolean;
}

/** How much has been covered so far. */
export interface Extent {
  metrics: number;
  /** Those that gave a value. */
  valued: number;
  indoms: number;
}

export class Check {
  readonly #state: CheckState;
  readonly #copies: Copies | undefined;
  /** The open agent, or else a copy in its place. */
  readonly #first: Restarter;
  readonly #inspections: Inspection[] = [];
  #survey: Survey | undefined;
  #hasStarted = false;
  #hasCheckedCopies = false;

  constructor(given: LaunchSpec, private readonly options: CheckOptions, emit: Emit) {
    // Its feeds get the recording of the agent's servers.
    const spec = { ...given };
    const { openAgent, selection } = options;
    const whileWaiting = (): void => emit({ kind: "progress", subject: "" });
    this.#state = new CheckState(spec, new Findings(selection, RULES), emit);
    this.#copies = canBeCopied(spec.target) ? new Copies(spec, whileWaiting, openAgent?.patience) : undefined;
    this.#first = new Restarter(openAgent ?? this.#copies!);
  }

  /** Of the pass that has seen most. */
  get #fullest(): Inspection | undefined {
    return this.#inspections.toSorted((a, b) => b.known.inventory.metrics.length - a.known.inventory.metrics.length)[0];
  }

  get #valued(): Set<number> {
    return new Set(this.#inspections.flatMap(({ known }): number[] => [...known.valued]));
  }

  get extent(): Extent {
    const { inventory: { metrics }, listings } = this.#fullest?.known ?? new CheckedAgent(false);
    const valued = this.#valued;
    return {
      metrics: metrics.length,
      valued: metrics.filter(({ pmid }) => valued.has(pmid)).length,
      indoms: listings.size,
    };
  }

  get #coverage(): RuleCoverage {
    const facts: CheckFacts = {
      hasStarted: this.#hasStarted,
      hasCopies: this.#hasCheckedCopies,
      heap: this.#copies?.heap,
      target: this.#state.spec.target,
      known: this.#fullest?.known,
      hasValues: this.#valued.size > 0,
      triesStores: this.options.triesStores === true,
      hasSnapshot: this.options.released !== undefined,
    };
    return ruleCoverage(facts, this.options.selection, this.#state.untested);
  }

  /** So far. */
  get outcome(): Outcome {
    const known = this.#fullest?.known;
    const gaps = [
      ...known ? untestedMetrics(known, this.#valued) : [],
      ...this.#survey ? untestedSources(this.#survey) : [],
      ...this.#coverage.untested,
    ];
    return { findings: this.#state.findings.all, notes: [...this.#state.notes], untested: gaps };
  }

  /** For each rule that is about this kind of agent: why it was not applied, or nothing if it was. */
  get ruleStates(): Map<string, string | undefined> {
    const { inapplicable, untested: gaps } = this.#coverage;
    const reasonFor = (rule: string): string | undefined => {
      if (!this.options.selection.includes(rule)) return "skipped by name";
      const gap = gaps.find(({ kind, names }): boolean => kind === "rules" && names.includes(rule));
      return gap && `not tested: ${gap.reason}`;
    };
    return new Map(
      RULE_NAMES.filter((rule): boolean => !inapplicable.has(rule)).map((rule) => [rule, reasonFor(rule)]),
    );
  }

  /** Why the run must not count as a pass, if it has tested nothing. */
  get emptiness(): string | undefined {
    if (!this.#hasStarted || this.#fullest!.known.described.size === 0) return "check tested no metric";
    const hasRun = this.ruleStates.values().some((reason): boolean => reason === undefined);
    return hasRun ? undefined : "check tested nothing: none of the chosen rules can fire for this agent";
  }

  #inspect(agents: Restarter, copies: Copies | undefined): Inspection {
    this.#inspections.push(new Inspection(this.#state, agents, copies));
    return this.#inspections.at(-1)!;
  }

  #timeAnotherStart(): number | undefined {
    try {
      using run = this.#copies?.start();
      return run?.agent.startSeconds;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
    }
  }

  /** With the probe, unless the agent does not start with it. */
  #startCopies(copies: Copies): Restarter {
    const probed = new Restarter(copies, { care: Care.USUAL });
    try {
      probed.run();
      return probed;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      const plain = new Restarter(copies);
      plain.run();
      copies.heap = "unseen";
      this.#state.notes.add(`The agent does not start with the probe: ${error.message}`);
      return plain;
    }
  }

  /** Finding a daemon's domain takes requests for other domains, which pmcd would never send it. */
  #findDomain(copies: Copies): number | undefined {
    const { namespace, subtrees } = this.options;
    using scouts = new Restarter(copies);
    return findDomain(
      this.#first.run().agent,
      namespace,
      subtrees,
      new Inspection(this.#state, scouts, copies).lookups,
    );
  }

  /** Nothing for an agent that the probe cannot enter, or whose faults would make it take long. */
  #surveySources(domain: number | undefined): Survey | undefined {
    if (this.#state.hasDoneHarm || this.#state.spec.target.kind === "demo" || this.#copies!.heap === "unseen") {
      return undefined;
    }
    const progress = (subject: string): void => this.#state.progress(subject);
    try {
      return surveyWhole({ ...this.#state.spec, domain }, { ...this.options, progress });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }

  #checkCopies(copies: Copies): void {
    try {
      const domain = this.#findDomain(copies);
      if (!this.options.openAgent) this.#first.discard();
      using agents = this.#startCopies(copies);
      checkThoroughly(this.#inspect(agents, copies), { ...this.options, domain });
      this.#hasCheckedCopies = true;
      agents.discard();
      const needsSurvey = !this.options.selection.isNarrowed || wantsValues(this.#state);
      if (needsSurvey) this.#survey = this.#surveySources(domain);
      checkValues(this.#state, this.#survey);
      if (this.options.triesStores) checkStores(this.#state, this.#survey, this.#fullest!.known);
    } catch (error) {
      if (!this.options.openAgent || !(error instanceof OpenError || error instanceof EndsByItself)) throw error;
      this.#state.notes.add(`${WITHOUT_COPIES}, as a second copy of the agent does not run: ${error.message}`);
    }
  }

  /** It may have what the copies lack: the user's stores, or a lock or a port that only one process can hold. */
  #checkOpenAgent(): void {
    const copies = this.#inspections[0]?.known;
    const isAlone = !this.#hasCheckedCopies;
    const inspection = this.#inspect(this.#first, isAlone ? undefined : this.#copies);
    const isSpecial = isAlone || this.options.isWatched || this.#first.run().agent.hasHadStore;
    if (isSpecial || !isLikeCopies(inspection, this.options, copies)) {
      checkBasics(inspection, { ...this.options, domain: copies?.inventory.domain });
    }
    if (isAlone) {
      // These fill a log with complaints, which a copy can keep to itself.
      checkUnknowns(inspection);
      checkDescriptorsStayed(inspection, warmDescriptors(inspection), false);
    }
    // The last request may have cost the agent its life.
    this.#first.run();
  }

  /** Copies get a recording, so that a real server does not get their thousands of requests. */
  #recordServers(): void {
    const state = this.#state;
    const recording = recordServers(state.spec, { ...this.options, progress: (subject) => state.progress(subject) });
    if (!recording) return;
    state.spec.feeds = [...state.spec.feeds, { recording }];
    const unrecorded = unrecordedServers(recording);
    state.usesRealServers = unrecorded.length > 0;
    const spared = state.usesRealServers ? Object.keys(LEAK_RULES) : [];
    const advice = "Let the agent use a server that can be recorded.";
    state.untested.push(...unrecorded, ...untested("rules", spared, "they would flood a real server", advice));
  }

  #applyRules(): void {
    const { released, subtrees, openAgent } = this.options;
    checkNamespace(this.#state, this.options.namespace);
    if (this.#copies) this.#recordServers();
    if (!checkStart(this.#state, this.#first, () => this.#timeAnotherStart())) return;
    if (this.#copies) this.#checkCopies(this.#copies);
    else this.#state.notes.add(`${WITHOUT_COPIES}: this kind of agent cannot be started afresh.`);
    if (openAgent && !(this.#hasCheckedCopies && this.#state.hasDoneHarm)) this.#checkOpenAgent();
    checkAnyValues(this.#fullest!, this.extent.valued);
    if (released) checkAgainst(this.#fullest!, released, subtrees);
    this.#hasStarted = true;
  }

  /** Its outcome stays, whatever it throws. */
  run(): void {
    using _copies = this.#copies;
    using _first = this.#first;
    try {
      this.#applyRules();
    } catch (error) {
      if (!(error instanceof EndsByItself)) throw error;
      reportStart(this.#state, { ...error.symptom, seen: error.message }, ["wait 1", "status"]);
    }
  }
}
