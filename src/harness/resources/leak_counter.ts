// What an agent has lost or left open between two moments. It takes many repeats to tell a cache from a leak, so
// blocks that can still be reached are not counted here.
import { plural } from "../../output/escape.ts";
import { START_TAG } from "../../probe/events.ts";
import type { HeapProbe, HeapSnapshot } from "../../probe/heap_probe.ts";
import { descriptorsOf } from "../../system/procfs.ts";
import { inPlace } from "../symptoms/places.ts";
import type { Symptom } from "../symptoms/symptom.ts";
import { changesBetween, type Heap, heapOf, leakOrigin, ownGrowth, totalAt } from "./heap.ts";
import { describeDescriptors } from "./resources.ts";

export interface Leak extends Symptom {
  count: number;
  /** Of the requests whose blocks were lost. */
  tags: number[];
}

export class LeakCounter {
  #heap: Heap = new Map();
  #open: Set<string> | undefined;

  constructor(readonly probe: HeapProbe) {}

  #memoryLeaks({ blocks }: HeapSnapshot): Leak[] {
    const before = this.#heap;
    this.#heap = heapOf(blocks.filter(({ lost, tag }): boolean => lost > 0 && tag !== START_TAG));
    const losses = changesBetween(before, this.#heap).filter(({ lost }): boolean => lost > 0);
    return ownGrowth(this.probe, losses).map(({ site, lost, sources, stack }): Leak => {
      const size = Math.round(totalAt(this.#heap, site, "bytes") / totalAt(this.#heap, site, "count"));
      const seen = `the agent lost ${plural(lost, "block")} of ${plural(size, "byte")}, allocated${inPlace(stack)}`;
      const tags = sources.map(({ tag }): number => tag);
      return { rule: "memory-leak", seen, ...leakOrigin(stack), needsProbe: true, count: lost, tags };
    });
  }

  #descriptorLeaks(snapshot: HeapSnapshot): Leak[] {
    const { probe, probe: { pid } } = this;
    const before = this.#open;
    this.#open = new Set(descriptorsOf(pid));
    const count = this.#open.size - (before?.size ?? Infinity);
    if (count <= 0) return [];
    const { unit, stack } = describeDescriptors({ pid, probe }, this.#open.difference(before!), snapshot);
    // A feed that changes replaces the files that are open on it, and their stacks are lost.
    const origin = { ...leakOrigin(stack), cause: undefined };
    return [{
      rule: "descriptor-leak",
      seen: `the agent left ${count} ${unit}`,
      ...origin,
      needsProbe: true,
      count,
      tags: [],
    }];
  }

  /** Since the last call; descriptors count from the first. `ask` sends the agent any request. */
  takeLeaks(ask: () => void): Leak[] {
    const snapshot = this.probe.takeSnapshot(this.probe.heap === "watched", ask) ?? { blocks: [], descriptors: [] };
    return [...this.#memoryLeaks(snapshot), ...this.#descriptorLeaks(snapshot)];
  }
}
