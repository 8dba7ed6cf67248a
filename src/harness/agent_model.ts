// What has been learnt of an agent by asking it. It is plain data.
import { formatPmid } from "../codec/format.ts";
import type { Desc, Instance } from "../codec/pdu.ts";
import type { Inventory, Metric } from "../connection/inventory.ts";
import { descRequest, type Named, type Request } from "./requests.ts";

/** An instance domain with more instances than this is asked for sparingly. */
export const LARGE_DOMAIN = 10_000;

export interface Described extends Metric {
  desc: Desc;
}

export interface AgentModel {
  isDso: boolean;
  inventory: Inventory;
  /** By PMID, each under its first name. */
  described: Map<number, Described>;
  /** By instance domain. `instances` may be only the first of `count`. */
  listings: Map<number, { instances: Instance[]; count: number }>;
  /** The PMIDs that may give an integer with its top bit set, on healthy input. */
  huge?: Set<number>;
}

export function emptyInventory(): Inventory {
  return { domain: undefined, metrics: [], subtrees: [], unmapped: [], isWhole: false };
}

/** A request that has no effect. The probe inspects the heap only as a request arrives, so it needs one. */
export function idleRequestOf({ described }: AgentModel): Request | undefined {
  const [metric] = described.values();
  return metric && descRequest(metric);
}

export function metricOf({ described }: AgentModel, pmid: number): Named {
  return described.get(pmid) ?? { name: formatPmid(pmid), pmid };
}
