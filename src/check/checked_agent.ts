// What one pass of the rules has learnt about the agent.
import { NO_INDOM, ValueType } from "../codec/constants.ts";
import { domainOf } from "../codec/identifiers.ts";
import type { Instance } from "../codec/pdu.ts";
import type { Inventory } from "../connection/inventory.ts";
import { type AgentModel, type Described, emptyInventory, idleRequestOf } from "../harness/agent_model.ts";
import type { Request } from "../harness/requests.ts";

export interface Listing {
  /** As it was first listed. */
  instances: Instance[];
  count: number;
  /** Every identifier that any listing has had. */
  seen: Set<number>;
  /** Whether instances have come or gone. */
  isChanging: boolean;
}

export class CheckedAgent implements AgentModel {
  inventory: Inventory = emptyInventory();
  /** By PMID, each under its first name. */
  readonly described: Map<number, Described> = new Map();
  /** The PMIDs that have a name, and that the agent does not know. */
  readonly undescribed: Set<number> = new Set();
  /** By instance domain. */
  readonly listings: Map<number, Listing> = new Map();
  /** The metrics that are safe to fetch together, and up to two instances that each gave a value for. */
  readonly fetchable: Map<Described, number[]> = new Map();
  /** The PMIDs that have given a value. */
  readonly valued: Set<number> = new Set();
  /** The metrics that gave an error of the connection in place of values, with its code. */
  readonly timedOut: Map<Described, number> = new Map();
  #idleRequest: Request | undefined;

  constructor(readonly isDso: boolean) {}

  get metrics(): Described[] {
    return [...this.described.values()];
  }

  /** The agent's own instance domains, each with its metrics. */
  get indoms(): Map<number, Described[]> {
    const isOwn = ({ desc: { indom, type } }: Described): boolean =>
      indom !== NO_INDOM && type !== ValueType.NOT_SUPPORTED && domainOf(indom) === this.inventory.domain;
    return Map.groupBy(this.metrics.filter(isOwn), ({ desc }): number => desc.indom);
  }

  get idleRequest(): Request | undefined {
    return this.#idleRequest ??= idleRequestOf(this);
  }

  nameOf(pmid: number): string | undefined {
    return this.described.get(pmid)?.name;
  }

  noteListing(indom: number, instances: Instance[]): void {
    const listing = this.listings.get(indom) ??
      { instances, count: instances.length, seen: new Set<number>(), isChanging: false };
    this.listings.set(indom, listing);
    for (const { inst } of instances) listing.seen.add(inst);
    listing.isChanging ||= instances.length !== listing.instances.length || listing.seen.size > instances.length;
  }
}
