// What all the passes of one check share: the findings, the notes, and the harm that requests have done.
import type { Findings } from "../findings/findings.ts";
import { isFatal, isStall } from "./incidents/failures.ts";
import type { Incident } from "./incidents/incident.ts";
import type { Request } from "./requests.ts";

/** After this many of a kind of request have hung or killed the agent, the rest of that kind are left out. */
const MOST = { stalls: 5, deaths: 100 };

/** How an incident came about in an agent without the probe. */
export type Origin = "one request" | "earlier requests" | "the probe";

export class Inquiry {
  /** What could not be checked, and why. */
  readonly notes: Set<string> = new Set();
  /** By an incident's cause. */
  readonly origins: Map<string, Origin> = new Map();
  /** Whether a copy has crashed, hung or damaged its memory, as the open agent then might. */
  hasDoneHarm = false;
  /** The places in the code that have misused memory. */
  readonly misdeeds: Set<string> = new Set();
  /** The PMIDs whose values hold bytes that the agent never wrote, and so say nothing. */
  readonly garbled: Set<number> = new Set();
  readonly #harmful = new Set<string>();
  readonly #troubles = new Map<string, { stalls: number; deaths: number }>();

  constructor(readonly findings: Findings, readonly progress: (subject: string) => void) {}

  /** Keeps a request, and any other for its metrics, out of later repetitions. */
  avoid({ kind, command, pmids = [] }: Request): void {
    this.#harmful.add(command);
    for (const pmid of pmids) this.#harmful.add(`${kind} ${pmid}`);
  }

  avoids({ kind, command, pmids = [] }: Request): boolean {
    const harmful = this.#harmful;
    return harmful.size > 0 && (harmful.has(command) || pmids.some((pmid): boolean => harmful.has(`${kind} ${pmid}`)));
  }

  #troublesOf(kind: string): { stalls: number; deaths: number } {
    if (!this.#troubles.has(kind)) this.#troubles.set(kind, { stalls: 0, deaths: 0 });
    return this.#troubles.get(kind)!;
  }

  count({ kind }: Request, incident: Incident): void {
    const troubles = this.#troublesOf(kind);
    if (isStall(incident)) troubles.stalls++;
    if (isFatal(incident)) troubles.deaths++;
  }

  /** For a request that an agent put off, and never came back from. */
  countPutOff({ kind }: Request): void {
    this.#troublesOf(kind).stalls++;
  }

  /** Whether this kind of request has done too much harm already. */
  leavesOut({ kind }: Request): boolean {
    const troubles = this.#troubles.get(kind);
    if (!troubles || (troubles.stalls < MOST.stalls && troubles.deaths < MOST.deaths)) return false;
    this.notes.add(`Some ${kind} requests were left out, as earlier ones had stalled or ended the agent.`);
    return true;
  }
}
