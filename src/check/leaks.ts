import { decode, encode, typeOf } from "../codec/codec.ts";
import { pmidsIn } from "../connection/requests.ts";
import { findGrowth, grew, type Growth, measure, repeatCommand } from "./growth.ts";
import type { Inspection, Sound } from "./inspection.ts";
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

function isBatch({ command }: Sound): boolean {
  return command.startsWith("fetch ") && command.split(" ", 3).length > 2;
}

/** Fetching every metric at once costs far less than fetching each. */
function quickestForm(requests: Sound[]): Sound[] {
  if (typeOf(requests[0].request) !== "fetch") return requests;
  const pmids = requests.flatMap(({ request }): number[] => pmidsIn(decode(request)));
  const subject = `${requests[0].subject}${requests.length > 1 ? " and others" : ""}`;
  return [{ ...requests[0], subject, request: encode({ type: "fetch", context: 0, pmids }) }];
}

function culpritsAmong(inspection: Inspection, requests: Sound[], { resource, rounds }: Growth): Sound[] {
  const culprits: Sound[] = [];
  const leaks = (some: Sound[]): boolean =>
    [1, 2, 3].every((): boolean => {
      const window = measure(inspection, quickestForm(some), rounds);
      return window !== undefined && grew(window, resource);
    });
  const search = (some: Sound[]): void => {
    if (some.length === 1) return void culprits.push(some[0]);
    for (const half of [some.slice(0, some.length >> 1), some.slice(some.length >> 1)]) {
      if (culprits.length <= MOST_CULPRITS && leaks(half)) search(half);
    }
  };
  search(requests);
  return culprits;
}

function checkKind(inspection: Inspection, kind: string, requests: Sound[]): void {
  const growth = findGrowth(inspection, quickestForm(requests));
  if (!growth) return;
  const rule = LEAK_RULES[growth.resource === "bytes" ? "memory-leak" : "descriptor-leak"];
  // The search needs room below the agent's limits.
  inspection.prober.discardAgent();
  const culprits = culpritsAmong(inspection, requests, growth),
    isGeneral = culprits.length === 0 || culprits.length > MOST_CULPRITS;
  const amount = `about ${
    Number((growth.perRound / (isGeneral ? 1 : culprits.length)).toPrecision(2))
  } ${growth.resource}`;
  if (isGeneral) {
    inspection.report(rule, `${kind} requests`, `each round of them kept ${amount} more`, [
      repeatCommand(culprits[0] ?? requests[0]),
    ]);
  } else {for (const culprit of culprits) {
      inspection.report(rule, culprit.subject, `each "${culprit.command}" kept ${amount} more`, [
        repeatCommand(culprit),
      ]);
    }}
  inspection.prober.discardAgent();
}

/** The prober must be one whose agent may be thrown away. */
export function checkLeaks(inspection: Inspection): void {
  if (!inspection.wants(...Object.values(LEAK_RULES))) return;
  const { pid, stress } = inspection.prober.agent().transport;
  if (!pid || !stress) return void inspection.notes.add("Leaks were not looked for: the agent's process is not known.");
  const singles = [...inspection.sound.values()].filter((request: Sound): boolean => !isBatch(request));
  for (const [kind, requests] of Map.groupBy(singles, ({ command }): string => command.split(" ", 1)[0])) {
    checkKind(inspection, kind, requests);
  }
}
