// The names of instances, for as long as one command lasts.
import { decode } from "../../codec/codec.ts";
import { NO_INDOM } from "../../codec/constants.ts";
import type { Pdu } from "../../codec/pdu.ts";
import type { Connection } from "../../connection/connection.ts";
import { AgentFailure, ifAvailable } from "../../transports/failure.ts";

const NO_LISTING = new Uint8Array(0);

function rethrow(error: unknown): never {
  throw error;
}

/** Lists each instance domain once, and asks singly only for the instances that its listing lacks. */
export class InstanceNames {
  readonly #listings = new Map<number, Uint8Array>();
  readonly #decoded = new Map<number, Map<number, string | undefined>>();
  #hasAgentFailed = false;

  /** If `onError` returns, the name is left out. An agent that has failed is not asked again. */
  constructor(private readonly agent: Connection, private readonly onError: (error: unknown) => void = rethrow) {}

  #attempt<Answer>(question: () => Answer): Answer | undefined {
    try {
      return this.#hasAgentFailed ? undefined : question();
    } catch (error) {
      this.#hasAgentFailed = error instanceof AgentFailure;
      this.onError(error);
    }
  }

  /** As a PDU; empty if the agent gives none. */
  listing(indom: number): Uint8Array {
    if (indom !== NO_INDOM && !this.#listings.has(indom)) {
      this.#listings.set(indom, this.#attempt(() => ifAvailable(() => this.agent.instancesRaw(indom))) ?? NO_LISTING);
    }
    return this.#listings.get(indom) ?? NO_LISTING;
  }

  /** Asks for one name. A refusal is an error, as the C tool has it. */
  lookUp(indom: number, inst: number): string | undefined {
    return this.#attempt(() => this.agent.instance(indom, inst))?.[0]?.name;
  }

  #namesIn(indom: number): Map<number, string | undefined> {
    if (!this.#decoded.has(indom)) {
      const listing = this.listing(indom);
      const instances = listing === NO_LISTING ? [] : (decode(listing) as Pdu<"instance">).instances;
      this.#decoded.set(indom, new Map(instances.map(({ inst, name }) => [inst, name])));
    }
    return this.#decoded.get(indom)!;
  }

  /** Nothing for an instance that the agent will not name. */
  nameOf(indom: number, inst: number): string | undefined {
    if (indom === NO_INDOM) return undefined;
    const names = this.#namesIn(indom);
    if (!names.has(inst)) names.set(inst, ifAvailable(() => this.lookUp(indom, inst)));
    return names.get(inst);
  }
}
