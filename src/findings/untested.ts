// What neither `check` nor `fuzz` can test, going by what the agent is and reads.
import type { AgentModel } from "../harness/agent_model.ts";
import type { Survey } from "../harness/survey.ts";
import { type Untested, untested } from "../harness/untested.ts";
import type { Source } from "../inputs/sources.ts";
import type { HeapState } from "../probe/heap_probe.ts";

const HEAP_RULES = ["memory-overrun", "use-after-free", "double-free", "invalid-free", "memory-leak"];

const HEAP_LIMITS: Record<HeapState, Omit<Untested, "kind" | "names"> | undefined> = {
  "watched": undefined,
  "unseen": {
    reason: "the probe is needed, and cannot enter this agent",
    advice: "Link it dynamically, make it not set-user-ID, and let LD_PRELOAD reach it.",
    note: "Memory errors, leaks of memory and the members of pmAtomValue were not tested: the probe cannot enter an " +
      "agent that is linked statically, is set-user-ID or loses LD_PRELOAD.",
  },
  "interpreted": {
    reason: "only the heap of a C agent can be watched",
    advice: "Watch a script's size over a long run, or use its language's own tools.",
    note: "Memory errors and leaks of memory were not tested: the probe watches only a C agent's heap.",
  },
  "foreign": {
    reason: "left to the agent's own sanitizer or allocator",
    advice: "Test a build without it too.",
    note: "Leaks of memory were not tested, and memory errors only by the agent's own sanitizer or allocator.",
  },
  "no-room": {
    reason: "the limit on address space leaves the probe no room",
    advice: "Raise it with `ulimit -v unlimited`.",
    note: "Memory errors and leaks of memory were not tested: the limit on address space leaves the probe no room.",
  },
};

export function untestedWithHeap(heap: HeapState = "watched"): Untested[] {
  const limit = HEAP_LIMITS[heap];
  return limit ? [{ kind: "rules", names: HEAP_RULES, ...limit }] : [];
}

export function untestedMetrics({ inventory }: AgentModel, valued: ReadonlySet<number>): Untested[] {
  const names = inventory.metrics.filter(({ pmid }): boolean => !valued.has(pmid)).map(({ name }): string => name);
  const advice = "Give the agent what they need: its service, its rights, or a `feed` of their source.";
  return untested("metrics", names, "gave no value", advice);
}

/** Those that the agent has read by a path from its working directory. */
function relativeSources({ readings }: Survey): string[] {
  const found = readings.filter(({ source }): boolean =>
    !!source.isRelative && !source.isOwn && source.error === undefined
  );
  return [...new Set(found.map(({ source }): string => source.name))];
}

export function untestedSources(survey: Survey): Untested[] {
  const { readings, calls } = survey;
  const sources = readings.map(({ source }): Source => source).filter(({ isOwn, kind }): boolean =>
    !isOwn && kind !== "server"
  );
  const absent = new Set(sources.filter(({ error }): boolean => error !== undefined).map(({ name }): string => name));
  const advice = "`feed` a sample, or a `capture` from a machine that has them.";
  return [
    ...untested("sources", [...absent], "could not be read on this machine", advice),
    ...untested(
      "calls",
      calls,
      "what they give cannot be changed",
      "Test the values that come from them with `expect`.",
    ),
    ...untested(
      "sources",
      relativeSources(survey),
      "read by a relative path, which pmcd would take from $PCP_LOG_DIR/pmcd",
      "Use whole paths, or check from that folder.",
    ),
  ];
}
