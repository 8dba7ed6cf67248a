// Which of the workers' proofs have one cause. That cannot always be told before they are shrunk.
import type { Proof } from "../harness/reproducer.ts";
import { damageOf, failsAllocation, isRequest } from "../harness/scenario.ts";
import { isFatal, isLeak, isMisuse, isStall, type Severity, type Symptom } from "../harness/symptoms/symptom.ts";
import type { DamageKind } from "../inputs/damage/damage.ts";
import { severityOf } from "../rules/table.ts";
import type { ProofEvent } from "./messages.ts";

/** The kinds of damage that overrun a buffer, by the dimension in which they do. */
const OVERRUNS: Partial<Record<DamageKind, string>> = {
  longField: "width",
  moreFields: "width",
  manyRows: "height",
  changingRows: "height",
};

/** "??" in a program without symbols. */
export function functionOf({ place }: Symptom): string | undefined {
  return /^(.+) \([^()]*\)$/.exec(place ?? "")?.[1];
}

export function askedIn({ scenario, symptom }: Proof): string | undefined {
  return (symptom.request ?? scenario.steps.findLast(isRequest))?.subject;
}

/** Few agents are written to survive a failed allocation, so only what they leak then is an error. */
export function severityIn({ scenario, symptom }: Proof): Severity {
  return failsAllocation(scenario) && !isLeak(symptom) ? "warning" : severityOf(symptom);
}

function placeOf(proof: Proof): string {
  const { scenario, symptom } = proof;
  if (symptom.cause !== undefined && !isStall(symptom)) return symptom.cause;
  const name = functionOf(symptom);
  return `${symptom.rule} ${
    (name === "??" ? symptom.place : name) ?? damageOf(scenario)?.input.name ?? askedIn(proof)
  }`;
}

/** Nothing unless it may come of overrunning a buffer. */
function overrunIn({ scenario, symptom }: Proof): string | undefined {
  const step = damageOf(scenario);
  const dimension = step && step.damage.size > 1 && OVERRUNS[step.damage.kind];
  return dimension && !isLeak(symptom) && symptom.rule !== "traceback" ? `${step.input.name} ${dimension}` : undefined;
}

/**
 * An overrun does other damage the further it goes, and the probe sees only those of the heap. So where a source makes an
 * agent corrupt its memory, the first misuse, or else the crash at the least size, stands for all that the like of it does.
 */
function withoutEffects(events: ProofEvent[]): ProofEvent[] {
  const sizeOf = ({ proof }: ProofEvent): number => damageOf(proof.scenario)!.damage.size;
  const effects = new Set<ProofEvent>();
  for (const [overrun, group] of Map.groupBy(events, ({ proof }) => overrunIn(proof))) {
    if (overrun === undefined) continue;
    const misuses = group.filter(({ proof: { symptom } }): boolean => isMisuse(symptom));
    const crashes = group.filter(({ proof: { symptom } }): boolean => isFatal(symptom) && symptom.rule !== "exit");
    const [first] = (misuses.length > 0 ? misuses : crashes).sort((a, b): number => sizeOf(a) - sizeOf(b));
    const isOwnCause = ({ proof: { symptom } }: ProofEvent): boolean =>
      isMisuse(symptom) && !symptom.isStray && symptom.accessedAt !== undefined &&
      symptom.accessedAt !== first.proof.symptom.accessedAt;
    for (const event of first ? group : []) if (event !== first && !isOwnCause(event)) effects.add(event);
  }
  return events.filter((event: ProofEvent): boolean => !effects.has(event));
}

/** One for each cause. It prefers an error to a warning, and then the first that was shrunk. */
export function distinctCauses(events: Iterable<ProofEvent>): ProofEvent[] {
  const rank = ({ proof, shrunk }: ProofEvent): number =>
    Number(severityIn(proof) === "warning") * 2 + Number(shrunk === "not yet");
  const ranked = [...events].sort((a, b): number => rank(a) - rank(b));
  return withoutEffects(
    [...Map.groupBy(ranked, ({ proof }): string => placeOf(proof)).values()].map(([first]) => first),
  );
}
