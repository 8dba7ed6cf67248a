import { type Growth, Repetition } from "./growth.ts";
import { type Inspection, isFatal, kindOf, type Sound } from "./inspection.ts";
import { smallestFailing } from "./narrowing.ts";
import { defineRules } from "./rule.ts";

/** More than this many means that the leak is in what the requests share. */
const MOST_CULPRITS = 3;

export const LEAK_RULES = defineRules({
  "memory-leak": {
    severity: "warning",
    requires: "Memory should level off when the same requests repeat",
    source: "An agent runs for months; pmdaFetch(3) says who frees each value",
    fix: "Run a DSO under `valgrind dbpmda -v`. Return PMDA_FETCH_DYNAMIC for a string that was allocated.",
  },
  "descriptor-leak": {
    severity: "error",
    requires: "Open files must not pile up when the same requests repeat",
    source: "An agent runs for months, and a DSO shares pmcd's limit on descriptors",
    fix: "Close the file on every path out of the callback. /proc/PID/fd shows which it is.",
  },
});

/** A batch repeats what its metrics do alone. libpcp answers for the context, and PCP 6's leaks as it does. */
function isWorthRepeating({ command }: Sound): boolean {
  return !/^fetch \S+ /.test(command) && command !== "label context";
}

/** No simpler command shows growth. */
function checkCommandFor({ subject }: Sound, { inventory }: Inspection): string {
  return inventory.metrics.some(({ name }): boolean => name === subject) ? `check ${subject}` : "check";
}

function culpritsAmong(inspection: Inspection, requests: Sound[], growth: Growth): Sound[] {
  const culprits: Sound[] = [];
  const search = (some: Sound[]): void => {
    if (some.length === 1) return void culprits.push(some[0]);
    for (const half of [some.slice(0, some.length >> 1), some.slice(some.length >> 1)]) {
      if (culprits.length <= MOST_CULPRITS && new Repetition(inspection, half).shows(growth)) search(half);
    }
  };
  search(requests);
  return culprits;
}

function reportGrowth(inspection: Inspection, kind: string, requests: Sound[], growth: Growth): void {
  const rule = LEAK_RULES[growth.resource === "bytes" ? "memory-leak" : "descriptor-leak"];
  // The search needs room below the agent's limits.
  inspection.prober.discardAgent();
  const culprits = culpritsAmong(inspection, requests, growth);
  const amount = (shares: number): string =>
    `about ${Number((growth.perRound / shares).toPrecision(2))} ${growth.resource}`;
  if (culprits.length === 0 || culprits.length > MOST_CULPRITS) {
    const seen = `each round of them kept ${amount(1)} more`;
    inspection.report(rule, `${kind} requests`, seen, [
      culprits[0] ? checkCommandFor(culprits[0], inspection) : "check",
    ]);
  } else {
    for (const culprit of culprits) {
      const seen = `each "${culprit.command}" kept ${amount(culprits.length)} more`;
      inspection.report(rule, culprit.subject, seen, [checkCommandFor(culprit, inspection)]);
    }
  }
  inspection.prober.discardAgent();
}

/** Heap damage and full buffers show only after many requests. Returns the ones to blame. */
function reportWear(
  inspection: Inspection,
  kind: string,
  requests: Sound[],
  { incident, roundsDone }: Repetition,
): Sound[] {
  const rounds = Math.max(1000, roundsDone * 2);
  const fails = (some: Sound[]): boolean => {
    const repetition = new Repetition(inspection, some);
    inspection.prober.discardAgent();
    while (repetition.roundsDone < rounds && repetition.measure(Math.ceil(rounds / 16)));
    return repetition.incident !== undefined;
  };
  const guilty = isFatal(incident!) ? smallestFailing(requests, fails, true) : requests, isOne = guilty.length === 1;
  const subject = isOne ? guilty[0].subject : `${kind} requests`;
  const command = !isOne
    ? "check"
    : kind === "fetch"
    ? `bench --count ${rounds} ${subject}`
    : checkCommandFor(guilty[0], inspection);
  const seen = `when ${isOne ? `"${guilty[0].command}" was` : "they were"} repeated up to ${rounds} times, ${
    incident!.seen
  }`;
  inspection.report(incident!.rule, subject, seen, [command]);
  return guilty;
}

function checkKind(inspection: Inspection, kind: string, requests: Sound[]): void {
  for (let tries = 0; tries < MOST_CULPRITS && requests.length > 0; tries++) {
    const repetition = new Repetition(inspection, requests), growth = repetition.findGrowth();
    if (growth) reportGrowth(inspection, kind, requests, growth);
    if (!repetition.incident) return;
    const guilty = new Set(reportWear(inspection, kind, requests, repetition));
    requests = requests.filter((request: Sound): boolean => !guilty.has(request));
  }
}

/** The prober must be one whose agent may be thrown away. */
export function checkLeaks(inspection: Inspection): void {
  if (!inspection.wants(...Object.values(LEAK_RULES))) return;
  const { transport: { pid, stress }, target } = inspection.prober.agent();
  if (target.kind === "demo") return;
  if (!pid || !stress) {
    return void inspection.notes.add("Leaks were not looked for: the agent has no process that we can see.");
  }
  const kinds = Map.groupBy(
    [...inspection.sound.values()].filter(isWorthRepeating),
    kindOf,
  );
  for (const [kind, requests] of kinds) checkKind(inspection, kind, requests);
}
