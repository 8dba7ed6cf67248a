// A symptom is what one run of an agent showed. It becomes a finding once it has been confirmed and shrunk.
import type { Request } from "../requests.ts";

export type Severity = "error" | "warning";

/** Lines that bear a symptom out. */
export interface Evidence {
  log?: string[];
  backtrace?: string[];
  /** The stacks at which a block, or a descriptor, was allocated and freed. */
  allocated?: string[];
  freed?: string[];
}

export interface Symptom extends Evidence {
  /** The name of the rule that it breaks. */
  rule: string;
  seen: string;
  /** Left out, the rule's. */
  severity?: Severity;
  /** The same whichever input and requests lead to it. Left out, nothing tells it from others of its rule. */
  cause?: string;
  /** The agent's own frame that is most to blame, such as "parse (agent.c:42)". */
  place?: string;
  /** The frames that `seen` names, innermost first. */
  where?: string;
  /** Left out, it came at the start, or in another thread. */
  request?: Request;
  isInBackground?: boolean;
  /** The metric whose fetch callback was running. */
  pmid?: number;
  /** Only an agent that runs with the heap probe shows it. */
  needsProbe?: boolean;
  /** The place that misused memory, if the probe caught the access itself. */
  accessedAt?: string;
  /** Whether it looks like a wild access, which an earlier misuse would explain. */
  isStray?: boolean;
  /** Whether the metric's value is then whatever the memory held. */
  garblesValue?: boolean;
  /** For an agent that has ended: the uncaught exception, or the sanitizer's warning, that came before. */
  logged?: Symptom;
  /** For an agent that was stopped for taking memory: a timeout that makes it safe to try again. */
  safeSeconds?: number;
}

const MISUSES: readonly string[] = ["memory-overrun", "use-after-free", "double-free", "invalid-free"];

export function isFatal({ rule }: Symptom): boolean {
  return rule === "crash" || rule === "exit" || rule === "sanitizer";
}

export function isStall({ rule }: Symptom): boolean {
  return rule === "hang" || rule === "slow-reply";
}

/** A misuse of the heap, after which the agent may do anything. */
export function isMisuse({ rule }: Symptom): boolean {
  return MISUSES.includes(rule);
}

export function isLeak({ rule }: Symptom): boolean {
  return rule.endsWith("-leak");
}

/** Equal for symptoms with one cause. Those without a known cause are told apart by the source that was damaged. */
export function identityOf(symptom: Symptom, source?: string): string {
  // A loop is caught in any of the functions that it calls.
  if (isStall(symptom)) return `hang with ${source}`;
  return symptom.cause ?? `${symptom.rule} with ${source}`;
}
