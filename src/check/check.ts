// Runs all the rules on an agent: first on copies of it, and then, if those came to no harm, on the open one.
import { findDomain } from "../connection/inventory.ts";
import { Findings } from "../findings/findings.ts";
import type { Emit, Outcome } from "../findings/outcome.ts";
import type { Selection } from "../findings/selection.ts";
import { Copies, type RunSource } from "../harness/copies.ts";
import { canBeCopied, type LaunchSpec } from "../harness/launch_spec.ts";
import { HEAP_NOTES } from "../harness/resources/heap.ts";
import { EndsByItself, Restarter } from "../harness/restarter.ts";
import { Care } from "../probe/heap_probe.ts";
import type { Contract } from "../rules/breaking.ts";
import { RULES } from "../rules/table.ts";
import { OpenError } from "../transports/failure.ts";
import { CheckedAgent } from "./checked_agent.ts";
import { Inspection } from "./inspection.ts";
import { checkAgainst } from "./passes/breaking.ts";
import { checkDescriptorsStayed } from "./passes/constancy.ts";
import { warmDescriptors } from "./passes/order.ts";
import { checkAnyValues } from "./passes/results.ts";
import { checkStart, reportStart } from "./passes/start.ts";
import { checkUnknowns } from "./passes/unknowns.ts";
import { checkBasics, checkThoroughly, isLikeCopies, type Scope } from "./plan.ts";
import { CheckState } from "./state.ts";

const WITHOUT_COPIES = "Memory errors, leaks, clients, order and restarts were not tested";

export interface CheckOptions extends Scope {
  selection: Selection;
  /** The metrics of a snapshot, by name. */
  released?: Map<string, Contract>;
  /** The agent that the user has open, if there is one. */
  openAgent?: RunSource;
  /** Whether what that agent is asked gets recorded or traced. */
  isWatched?: boolean;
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
  #hasStarted = false;
  #hasCheckedCopies = false;

  constructor(private readonly spec: LaunchSpec, private readonly options: CheckOptions, emit: Emit) {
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

  /** So far. */
  get outcome(): Outcome {
    return { findings: this.#state.findings.all, notes: [...this.#state.notes], untested: [] };
  }

  /** Whether the rules have been applied to a running agent. */
  get hasStarted(): boolean {
    return this.#hasStarted;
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
      const note = HEAP_NOTES[probed.run().probe?.heap ?? "watched"];
      if (note) this.#state.notes.add(note);
      return probed;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      const plain = new Restarter(copies);
      plain.run();
      this.#state.notes.add(
        `Memory errors and leaks were not tested, as the agent does not start with the probe: ${error.message}`,
      );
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

  #checkCopies(copies: Copies): void {
    try {
      const domain = this.#findDomain(copies);
      if (!this.options.openAgent) this.#first.discard();
      using agents = this.#startCopies(copies);
      checkThoroughly(this.#inspect(agents, copies), { ...this.options, domain });
      this.#hasCheckedCopies = true;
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

  #applyRules(): void {
    const { released, subtrees, openAgent } = this.options;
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
