// Runs all the rules on an agent: first on copies of it, and then, if those came to no harm, on the open one.
import { findDomain } from "../connection/inventory.ts";
import { Findings } from "../findings/findings.ts";
import type { Emit } from "../findings/outcome.ts";
import type { Selection } from "../findings/selection.ts";
import { Copies, type RunSource } from "../harness/copies.ts";
import { canBeCopied, type LaunchSpec } from "../harness/launch_spec.ts";
import { EndsByItself, Restarter } from "../harness/restarter.ts";
import { recordServers } from "../harness/servers/record.ts";
import { unrecordedServers } from "../harness/servers/untested.ts";
import { type Survey, surveyWhole } from "../harness/survey.ts";
import { Checking } from "../probe/heap_probe.ts";
import { InputError } from "../probe/inputs/errors.ts";
import type { Contract } from "../rules/breaking.ts";
import { LEAK_RULES } from "../rules/catalogue/leaks.ts";
import { RULES } from "../rules/table.ts";
import { OpenError } from "../transports/failure.ts";
import { CheckAccount } from "./account.ts";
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

export class Check {
  readonly account: CheckAccount;
  readonly #state: CheckState;
  readonly #copies: Copies | undefined;
  /** The open agent, or else a copy in its place. */
  readonly #first: Restarter;

  constructor(given: LaunchSpec, private readonly options: CheckOptions, emit: Emit) {
    // Its feeds get the recording of the agent's servers.
    const spec = { ...given };
    const { openAgent, selection } = options;
    const whileWaiting = (): void => emit({ kind: "progress", subject: "" });
    this.#state = new CheckState(spec, new Findings(selection, RULES), emit);
    this.#copies = canBeCopied(spec.target) ? new Copies(spec, whileWaiting, openAgent?.patience) : undefined;
    this.#first = new Restarter(openAgent ?? this.#copies!);
    const scope = { triesStores: options.triesStores === true, hasSnapshot: options.released !== undefined };
    this.account = new CheckAccount(this.#state, this.#copies, scope);
  }

  #inspect(agents: Restarter, copies: Copies | undefined): Inspection {
    const inspection = new Inspection(this.#state, agents, copies);
    this.account.inspections.push(inspection);
    return inspection;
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
    const probed = new Restarter(copies, { checking: Checking.USUAL });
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
    if (this.#state.isTooBroken || this.#state.spec.target.kind === "demo" || this.#copies!.heap === "unseen") {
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
      this.account.hasCheckedCopies = true;
      agents.discard();
      const needsSurvey = !this.options.selection.isNarrowed || wantsValues(this.#state);
      if (needsSurvey) this.account.survey = this.#surveySources(domain);
      checkValues(this.#state, this.account.survey);
      if (this.options.triesStores) checkStores(this.#state, this.account.survey, this.account.fullest!.known);
    } catch (error) {
      if (!this.options.openAgent || !(error instanceof OpenError || error instanceof EndsByItself)) throw error;
      this.#state.notes.add(`${WITHOUT_COPIES}, as a second copy of the agent does not run: ${error.message}`);
    }
  }

  /** It may have what the copies lack: the user's stores, or a lock or a port that only one process can hold. */
  #checkOpenAgent(): void {
    const copies = this.account.inspections[0]?.known;
    const isAlone = !this.account.hasCheckedCopies;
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
    state.untested.push(...unrecorded);
    if (state.usesRealServers) state.spareServers(Object.keys(LEAK_RULES));
  }

  #applyRules(): void {
    const { released, subtrees, openAgent } = this.options;
    checkNamespace(this.#state, this.options.namespace);
    if (this.#copies) this.#recordServers();
    if (!checkStart(this.#state, this.#first, () => this.#timeAnotherStart())) return;
    if (this.#copies) this.#checkCopies(this.#copies);
    else this.#state.notes.add(`${WITHOUT_COPIES}: this kind of agent cannot be started afresh.`);
    if (openAgent && !(this.account.hasCheckedCopies && this.#state.hasDoneHarm)) this.#checkOpenAgent();
    checkAnyValues(this.account.fullest!, this.account.extent.valued);
    if (released) checkAgainst(this.account.fullest!, released, subtrees);
    this.account.hasStarted = true;
  }

  /** Its account stays, whatever it throws. */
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
