// What all the passes of one check share: the findings, the notes, and the harm that requests have done.
import type { Breach } from "../findings/finding.ts";
import type { Findings } from "../findings/findings.ts";
import type { Emit } from "../findings/outcome.ts";
import type { Commands } from "../harness/commands.ts";
import { type LaunchSpec, withOpening } from "../harness/launch_spec.ts";
import type { Request } from "../harness/requests.ts";
import { isFatal, isStall, type Symptom } from "../harness/symptoms/symptom.ts";
import { type Untested, untested } from "../harness/untested.ts";

/** After this many of a kind of request have hung or killed the agent, the rest of that kind are left out. */
const MOST = { stalls: 5, deaths: 100 };

export class CheckState {
  /** What could not be checked, and why. */
  readonly notes: Set<string> = new Set();

  /** What a pass had to leave out. */
  readonly untested: Untested[] = [];
  /** Whether a copy has crashed, hung or damaged its memory, as the open agent then might. */
  hasDoneHarm = false;

  /** Whether copies must talk to a real server, which is then spared the long repetitions. */
  usesRealServers = false;

  /** The PMIDs whose values hold bytes that the agent never wrote, and so say nothing. */
  readonly garbled: Set<number> = new Set();
  readonly #harmful = new Set<string>();
  readonly #troubles = new Map<string, { stalls: number; deaths: number }>();

  constructor(readonly spec: LaunchSpec, readonly findings: Findings, private readonly emit: Emit) {}

  progress(subject: string): void {
    this.emit({ kind: "progress", subject });
  }

  add(breach: Omit<Breach, "reproduce">, commands: Commands): void {
    const finding = this.findings.add({ ...breach, reproduce: withOpening(this.spec, commands) });
    if (finding) this.emit({ kind: "finding", finding });
  }

  /** Notes that these rules are left out because copies talk to a real server. */
  spareServers(rules: string[]): void {
    const advice = "Let the agent use a server that can be recorded.";
    this.untested.push(...untested("rules", rules, "their requests would reach a real server", advice));
  }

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

  count({ kind }: Request, symptom: Symptom): void {
    const troubles = this.#troublesOf(kind);
    if (isStall(symptom)) troubles.stalls++;
    if (isFatal(symptom)) troubles.deaths++;
  }

  /** For a request that an agent put off, and never came back from. */
  countPutOff({ kind }: Request): void {
    this.#troublesOf(kind).stalls++;
  }

  /** Whether a pass that asks for everything again would spend its time on hangs or on restarts. */
  get isTooBroken(): boolean {
    return this.#troubles.values().some(({ stalls, deaths }): boolean => stalls > 0 || deaths >= MOST.deaths);
  }

  /** Whether this kind of request has done too much harm already. */
  leavesOut({ kind }: Request): boolean {
    const troubles = this.#troubles.get(kind);
    if (!troubles || (troubles.stalls < MOST.stalls && troubles.deaths < MOST.deaths)) return false;
    this.notes.add(`Some ${kind} requests were left out, as earlier ones had stalled or ended the agent.`);
    return true;
  }
}
