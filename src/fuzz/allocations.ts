// Cases in which one allocation of the agent's own fails.
import { clusterOf } from "../codec/identifiers.ts";
import type { Reproducer } from "../harness/reproducer.ts";
import { type Attribute, instanceRequest, labelRequest, type Request } from "../harness/requests.ts";
import { Checking, NO_ALLOCATION } from "../probe/heap_probe.ts";
import { sampleOf } from "../system/lists.ts";
import type { Case } from "./case_runner.ts";
import { isSmallDomain, sparingFetch } from "./large_domains.ts";
import type { FuzzConfig } from "./messages.ts";

const GROUP_SIZE = 32;

/** The requests whose allocations are failed together: for each cluster its fetch, and then those of its domains. */
export function requestGroupsOf({ model, broken }: Pick<FuzzConfig, "model" | "broken">): Request[][] {
  const metrics = [...model.described.values()].filter(({ pmid }): boolean => !broken.has(pmid));
  return [...Map.groupBy(metrics, ({ pmid }): number => clusterOf(pmid)).values()].map((cluster): Request[] => {
    const indoms = [...new Set(cluster.map(({ desc }): number => desc.indom))].filter((indom) =>
      isSmallDomain(model, indom)
    );
    const listings = indoms.flatMap((indom): Request[] => [instanceRequest(indom), labelRequest("INSTANCES", indom)]);
    return [sparingFetch(model, sampleOf(cluster, GROUP_SIZE)), ...listings];
  });
}

/** One for each place that allocates: in a fresh agent, and in one that has answered the same before. */
export function allocationCases(requests: Request[], reproducer: Reproducer, attributes: readonly Attribute[]): Case[] {
  const casesAfter = (earlier: Request[]): Case[] => {
    using player = reproducer.playerFor({ start: [], attributes, steps: [] }, { checking: Checking.LIGHT });
    const probe = player.run?.probe;
    if (probe?.heap !== "watched") return [];
    player.play([...earlier, { kind: "fail-allocation", number: NO_ALLOCATION }, ...requests]);
    return (player.isOver ? [] : probe.takeAllocations()).map(({ number }): Case => {
      return { needsOwnCopy: true, steps: [...earlier, { kind: "fail-allocation", number }, ...requests] };
    });
  };
  return [...casesAfter(requests), ...casesAfter([])];
}
