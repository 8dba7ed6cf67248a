// Runs all the rules on an agent: first on copies of it, and then, if those came to no harm, on the open one.
import type { Connection } from "../connection/connection.ts";
import { findDomain } from "../connection/inventory.ts";
import type { HeapState } from "../probe/heap_probe.ts";
import { OpenError } from "../transports/failure.ts";
import { copiesOf, type Original, startCopy } from "./copies.ts";
import type { Inquiry } from "./inquiry.ts";
import { Inspection } from "./inspection.ts";
import { askerFor, checkBasics, checkThoroughly, isLikeCopies, type Scope } from "./passes.ts";
import { EndsByItself, Patience, Prober, type TrialSource } from "./prober.ts";
import { checkAgainst } from "./rules/breaking.ts";
import type { Contract } from "./snapshot_file.ts";
import { checkDescriptorsStayed } from "./rules/constancy.ts";
import { warmDescriptors } from "./rules/order.ts";
import { checkAnyValues } from "./rules/results.ts";
import { checkStart } from "./rules/start.ts";
import { checkUnknowns } from "./rules/unknowns.ts";

const UNTESTED = "Memory errors, leaks of memory and the members of pmAtomValue were not tested";
const WITHOUT_COPIES = "Memory errors, leaks, clients, order and restarts were not tested";
export const HEAP_NOTES: Record<HeapState, string | undefined> = {
  "watched": undefined,
  "unseen":
    `${UNTESTED}: the probe cannot enter an agent that is linked statically, is set-user-ID or loses LD_PRELOAD.`,
  "interpreted": "Memory errors and leaks of memory were not tested: the probe watches only a C agent's heap.",
  "foreign": "Leaks of memory were not tested, and memory errors only by the agent's own sanitizer or allocator.",
  "no-room": "Memory errors and leaks of memory were not tested: the limit on address space leaves the probe no room.",
};

export interface Plan extends Scope {
  openAgent: TrialSource;
  /** Left out if it cannot be started afresh. */
  original?: Original;
  /** Whether what the open agent is asked gets recorded or traced. */
  isWatched: boolean;
  /** The metrics of a snapshot, by name. */
  released?: Map<string, Contract>;
  /** Infinity for none. */
  timeoutSeconds: number;
}

/** How much has been covered so far. */
export interface Extent {
  metrics: number;
  /** Those that gave a value. */
  valued: number;
  indoms: number;
}

export class Check {
  readonly #patience: Patience;
  readonly #ofOpenAgent: Inspection;
  #ofCopies: Inspection | undefined;

  constructor(private readonly inquiry: Inquiry, private readonly plan: Plan) {
    this.#patience = new Patience(plan.timeoutSeconds);
    const prober = new Prober(plan.openAgent, this.#patience);
    this.#ofOpenAgent = new Inspection(inquiry, prober, prober);
  }

  get extent(): Extent {
    const passes = [this.#ofOpenAgent, this.#ofCopies ?? this.#ofOpenAgent].map(({ known }) => known);
    const valued = passes[0].valued.union(passes[1].valued);
    const [{ inventory: { metrics }, listings }] = passes.sort((a, b) =>
      b.inventory.metrics.length - a.inventory.metrics.length
    );
    return {
      metrics: metrics.length,
      valued: metrics.filter(({ pmid }) => valued.has(pmid)).length,
      indoms: listings.size,
    };
  }

  #timeAnotherStart(): number | undefined {
    try {
      const trial = this.plan.original && startCopy(this.plan.original, false);
      trial?.abandon();
      return trial?.agent.startSeconds;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
    }
  }

  /** With the probe, unless the agent does not start with it. */
  #proberOfCopies(original: Original, plain: Prober): Prober {
    const probed = new Prober(copiesOf(original, true), this.#patience);
    try {
      const note = HEAP_NOTES[probed.trial().probe?.heap ?? "watched"];
      if (note) this.inquiry.notes.add(note);
      return probed;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      plain.trial();
      this.inquiry.notes.add(`${UNTESTED}, as the agent does not start with the probe: ${error.message}`);
      return plain;
    }
  }

  /** Finding a daemon's domain takes requests for other domains, which pmcd would never send it. */
  #findDomain(plain: Prober): number | undefined {
    const { namespace, subtrees } = this.plan;
    const scout = new Inspection(this.inquiry, plain, plain);
    const domain = findDomain(this.#ofOpenAgent.prober.trial().agent, namespace, subtrees, askerFor(scout));
    plain.discard();
    return domain;
  }

  /** Returns whether it came to its end. */
  #checkCopies(original: Original): boolean {
    const plain = new Prober(copiesOf(original, false), this.#patience);
    let prober = plain;
    try {
      const domain = this.#findDomain(plain);
      prober = this.#proberOfCopies(original, plain);
      this.#ofCopies = new Inspection(this.inquiry, prober, plain);
      checkThoroughly(this.#ofCopies, { ...this.plan, domain });
      return true;
    } catch (error) {
      if (!(error instanceof OpenError || error instanceof EndsByItself)) throw error;
      this.inquiry.notes.add(`${WITHOUT_COPIES}, as a second copy of the agent does not run: ${error.message}`);
      return false;
    } finally {
      prober.discard();
      plain.discard();
    }
  }

  /** It may have what the copies lack: the user's stores, or a lock or a port that only one process can hold. */
  #checkOpenAgent(isAlone: boolean): void {
    const inspection = this.#ofOpenAgent;
    const copies = this.#ofCopies?.known;
    const isSpecial = isAlone || this.plan.isWatched || inspection.prober.trial().agent.hasHadStore;
    if (isSpecial || !isLikeCopies(inspection, this.plan, copies!)) {
      checkBasics(inspection, { ...this.plan, domain: copies?.inventory.domain });
    }
    if (isAlone) {
      // These fill a log with complaints, which a copy can keep to itself.
      checkUnknowns(inspection);
      checkDescriptorsStayed(inspection, warmDescriptors(inspection), false);
    }
    // The last request may have cost the agent its life.
    inspection.prober.trial();
  }

  /** Returns false if there was no agent to check. */
  run(): boolean {
    const { original, released, subtrees } = this.plan;
    const inspection = this.#ofOpenAgent;
    const agent = (): Connection => inspection.prober.trial().agent;
    try {
      if (!checkStart(inspection, () => agent().besideCopies(() => this.#timeAnotherStart()))) return false;
      if (!original) this.inquiry.notes.add(`${WITHOUT_COPIES}: this kind of agent cannot be started afresh.`);
      const hasCopies = original !== undefined && agent().besideCopies(() => this.#checkCopies(original));
      if (!hasCopies || !this.inquiry.hasDoneHarm) this.#checkOpenAgent(!hasCopies);
      const fullest = hasCopies ? this.#ofCopies! : inspection;
      checkAnyValues(fullest, this.extent.valued);
      if (released) checkAgainst(fullest, released, subtrees);
      return true;
    } catch (error) {
      if (!(error instanceof EndsByItself)) throw error;
      inspection.report(error.incident.rule, "start-up", error.message, ["wait 1", "status"], error.incident);
      return false;
    }
  }
}
