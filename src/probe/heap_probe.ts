// Our side of the probe's watch on one process: its heap, its fetch callback and, for a DSO, the state that it shares with its host.
import { type CodeAddress, type Frame, isOwnCode, resolveEach } from "../diagnosis/symbols.ts";
import { isOurDescendant } from "../system/procfs.ts";
import { SharedState, Word } from "./shared_state.ts";
import type { Allocation, Blocks, OpenDescriptor, ProbeEvent, ProbeLine, RefusedName } from "./events.ts";
import type { Instrument } from "../transports/instrument.ts";

/**
 * LIGHT is for long repetitions. UTMOST inspects every block after every request. TIGHT gives up malloc's alignment so
 * that a block ends right at its fence, which a sound agent need not survive.
 */
export const Checking = { LIGHT: 0, USUAL: 1, UTMOST: 2, TIGHT: 3 } as const;
const SnapshotKind = { NONE: 0, COUNT: 1, TRACE: 2 } as const;
const HEAP_STATES = ["unseen", "watched", "interpreted", "foreign", "no-room"] as const;

/** For `failAllocation`: counts and lists the allocations, and fails none. */
export const NO_ALLOCATION = 0xffffffff;

export type HeapState = typeof HEAP_STATES[number];

export interface HeapSnapshot {
  blocks: Blocks[];
  descriptors: OpenDescriptor[];
}

function parsedLine(line: string): ProbeLine | undefined {
  try {
    return JSON.parse(line);
  } catch {
    // A wild write of the agent's can reach the shared memory.
    return undefined;
  }
}

export class HeapProbe implements Instrument {
  readonly #shared = new SharedState();
  readonly environment: Record<string, string> = { DBPMDA_HEAP_FD: String(this.#shared.fd) };
  readonly descriptors: number[] = [this.#shared.fd];
  /** Those that the agent gave to pmdaInit. */
  readonly tablePmids: Set<number> = new Set();
  readonly #sites = new Map<number, CodeAddress[]>();
  readonly #sitesByStack = new Map<string, number>();
  /** Sites that differ to the probe, and are the same to us. */
  readonly #duplicateSites = new Map<number, number>();
  #pid: number | undefined;
  #events: ProbeEvent[] = [];
  readonly #refusedNames: RefusedName[] = [];
  readonly #allocations: Allocation[] = [];
  #failedAllocation: Allocation | undefined;
  #snapshot: HeapSnapshot = { blocks: [], descriptors: [] };

  constructor(checking: number = Checking.USUAL) {
    this.setChecking(checking);
  }

  get heap(): HeapState {
    return HEAP_STATES[this.#shared.read(Word.HEAP)] ?? "unseen";
  }

  /** That of the agent itself, which a wrapper may have started. The agent could write any, so only ours counts. */
  get pid(): number | undefined {
    const reported = this.#shared.read(Word.PID);
    if (reported !== this.#pid && isOurDescendant(reported)) this.#pid = reported;
    return this.#pid;
  }

  get ownKilobytes(): number {
    return this.#shared.read(Word.OWN_KILOBYTES) >>> 0;
  }

  setChecking(checking: number): void {
    this.#shared.write(Word.CHECKING, checking);
  }

  /** What the next requests allocate or damage carries this tag. */
  tagRequests(tag: number): void {
    this.#shared.write(Word.TAG, tag);
  }

  /** Each place in the code gets pages of their own for only so many blocks. This starts that count again. */
  renewFences(): void {
    this.#shared.write(Word.EPOCH, this.#shared.read(Word.EPOCH) + 1);
  }

  /**
   * Fails the agent's own allocation with this number, counting from 1 and from now, once; 0 cancels that. Calls such as
   * strdup count. Those inside libraries, C++'s `new` and other threads do not. The heap must be "watched".
   */
  failAllocation(number: number): void {
    this.#readLines();
    this.#failedAllocation = undefined;
    this.#shared.write(Word.ALLOCATION_COUNT, 0);
    this.#shared.write(Word.ALLOCATION_TO_FAIL, number);
  }

  /** The one that has failed since `failAllocation`, if the agent has come that far. */
  failedAllocation(): Allocation | undefined {
    this.#readLines();
    return this.#failedAllocation;
  }

  /** Of the allocations that `failAllocation` has had counted, the first two from each call stack. */
  takeAllocations(): Allocation[] {
    this.#readLines();
    return this.#allocations.splice(0);
  }

  /** For each request's tag, the first of each instance domain and call stack. */
  takeRefusedNames(): RefusedName[] {
    this.#readLines();
    return this.#refusedNames.splice(0);
  }

  #noteSite(site: number, frames: CodeAddress[]): void {
    // How the request reached the agent makes no difference.
    const key = JSON.stringify(
      frames.slice(0, frames.findLastIndex((frame) => isOwnCode({ ...frame, isInlined: false })) + 1 || undefined),
    );
    this.#sites.set(site, frames);
    if (this.#sitesByStack.has(key)) this.#duplicateSites.set(site, this.#sitesByStack.get(key)!);
    else this.#sitesByStack.set(key, site);
  }

  #firstOf(site: number): number {
    return this.#duplicateSites.get(site) ?? site;
  }

  #readLines(): void {
    for (const line of this.#shared.takeLines().map(parsedLine)) {
      if (!line) continue;
      if (line.kind === "site") this.#noteSite(line.site, line.frames);
      else if (line.kind === "metric") this.tablePmids.add(line.pmid);
      else if (line.kind === "blocks") this.#snapshot.blocks.push({ ...line, site: this.#firstOf(line.site) });
      else if (line.kind === "descriptor") this.#snapshot.descriptors.push(line);
      else if (line.kind === "allocation") this.#allocations.push(line);
      else if (line.kind === "failed-allocation") this.#failedAllocation = line;
      else if (line.kind === "refused-name") this.#refusedNames.push(line);
      else this.#events.push(line);
    }
  }

  takeEvents(): ProbeEvent[] {
    this.#readLines();
    return this.#events.length === 0 ? [] : this.#events.splice(0);
  }

  /** The probe counts as the request that `ask` sends arrives. With `isTraced` it also finds the blocks that are lost. */
  takeSnapshot(isTraced: boolean, ask: () => void): HeapSnapshot | undefined {
    this.#snapshot = { blocks: [], descriptors: [] };
    this.#shared.write(Word.SNAPSHOT, isTraced ? SnapshotKind.TRACE : SnapshotKind.COUNT);
    ask();
    this.#readLines();
    const wasTaken = this.#shared.read(Word.SNAPSHOT) === SnapshotKind.NONE;
    this.#shared.write(Word.SNAPSHOT, SnapshotKind.NONE);
    return wasTaken ? this.#snapshot : undefined;
  }

  /** Innermost first. Ask for many at once: new addresses cost a process. */
  stacksOf(sites: number[]): Frame[][] {
    const stacks = sites.map((site: number): CodeAddress[] => this.#sites.get(site) ?? []);
    const resolved = resolveEach(stacks.flat());
    return stacks.map(({ length }): Frame[] => resolved.splice(0, length).flat());
  }

  /** The agent's last events can still be taken. */
  close(): void {
    this.#readLines();
    this.#shared.close();
  }
}
