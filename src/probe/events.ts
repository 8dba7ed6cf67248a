// What the heap probe tells us. A `site` is the number of a call stack, or 0 for none.
import type { CodeAddress } from "../diagnosis/symbols.ts";

export const START_TAG = 0;
export const NO_PMID = 0xffffffff;

/** When something happened: in the request with this tag (negative in another thread), and for which metric. */
export interface RequestContext {
  tag: number;
  pmid: number;
}

export interface MemoryFault extends RequestContext {
  kind: "fault";
  rule: "memory-overrun" | "use-after-free" | "double-free" | "invalid-free";
  /**
   * "value": the agent gave it out as a metric's value. "stack": so it did with a local variable, and no block.
   * "pointer": it followed a pointer that it found in the block.
   */
  access: "read" | "write" | "access" | "free" | "value" | "stack" | "pointer";
  size: number;
  offset: number;
  /** What the block holds, if it is a buffer that the host passed to a DSO. */
  purpose: string;
  /** 0 for damage that was found afterwards. */
  site: number;
  origin: number;
  freeing: number;
  /** Whether an earlier request may have done the damage. */
  mayBeOld: 0 | 1;
  allocatedIn: RequestContext;
}

/** A fetch callback wrote this many bytes of its pmAtomValue, which does not suit the type. */
export interface WrongMember extends RequestContext {
  kind: "member";
  type: number;
  written: number;
  site: number;
}

export type ProbeEvent =
  | MemoryFault
  | WrongMember
  | RequestContext & { kind: "signal"; signal: number }
  | RequestContext & { kind: "directory"; path: string };

/** The live blocks that came from one site in one request and metric. */
export interface Blocks extends RequestContext {
  kind: "blocks";
  site: number;
  /** They belong to libpcp_pmda's table of instances, which keeps the departed on purpose. */
  namesInstances: 0 | 1;
  count: number;
  bytes: number;
  /** How many of them nothing points to. */
  lost: number;
}

export interface OpenDescriptor {
  kind: "descriptor";
  fd: number;
  site: number;
}

/** An allocation by the agent's own code, while one is due to fail. */
export interface Allocation extends RequestContext {
  /** What `failAllocation` takes to fail it. */
  number: number;
  size: number;
  site: number;
}

/** libpcp_pmda's cache would not add this instance, as when another has the same first word or the same key. */
export interface RefusedName extends RequestContext {
  kind: "refused-name";
  indom: number;
  name: string;
  /** The error that the agent got. */
  code: number;
  site: number;
}

export type ProbeLine =
  | ProbeEvent
  | Allocation & { kind: "allocation" }
  | Allocation & { kind: "failed-allocation" }
  | RefusedName
  | Blocks
  | OpenDescriptor
  | { kind: "site"; site: number; frames: CodeAddress[] }
  | { kind: "metric"; pmid: number };
