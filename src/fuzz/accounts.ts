// What an agent has lost or left open between two moments.
import { inPlace, ownFrames, placeKey } from "../check/incidents/incident.ts";
import { LEAK_RULES } from "../check/rules/leaks.ts";
import { type Frame, frameText } from "../diagnosis/symbols.ts";
import { plural, quote } from "../output/escape.ts";
import { type Blocks, START_TAG } from "../probe/events.ts";
import type { Census, HeapProbe } from "../probe/heap_probe.ts";
import { descriptorsOf, fileOpenAs } from "../system/procfs.ts";
import { type Fault, vagueCause } from "./faults.ts";

export interface Leak extends Fault {
  count: number;
  /** Of the requests whose blocks were lost. */
  tags: number[];
}

function describeOpenFile(pid: number | undefined, number: string): string {
  const file = fileOpenAs(pid, number);
  if (file === undefined) return "a file";
  return /^\/memfd:dbpmda|^\/proc\/\d+\/mem$/.test(file) ? "the input that was fed" : quote(file);
}

function lostIn(blocks: Blocks[]): number {
  return blocks.reduce((sum: number, { lost }): number => sum + lost, 0);
}

/** Blocks that can still be reached are left to `check`, which has the time to tell a cache from a leak. */
export class Accounts {
  /** By site. */
  #lost = new Map<number, number>();
  #open: Set<string> | undefined;

  constructor(private readonly probe: HeapProbe, private readonly source?: string) {}

  #memoryLeaks({ blocks }: Census): Leak[] {
    const before = this.#lost;
    const bySite = Map.groupBy(blocks.filter(({ lost, tag }) => lost > 0 && tag !== START_TAG), ({ site }) => site);
    this.#lost = new Map([...bySite].map(([site, groups]) => [site, lostIn(groups)]));
    const grown = [...bySite].filter(([site, groups]): boolean => lostIn(groups) > (before.get(site) ?? 0));
    const stacks = this.probe.stacksOf(grown.map(([site]): number => site));
    return grown.flatMap(([site, groups], index: number): Leak[] => {
      const stack = stacks[index];
      if (ownFrames(stack).length === 0) return [];
      const count = lostIn(groups) - (before.get(site) ?? 0);
      const size = plural(Math.round(groups[0].bytes / groups[0].count), "byte");
      return [{
        rule: LEAK_RULES["memory-leak"],
        seen: `the agent lost ${plural(count, "block")} of ${size}, allocated${inPlace(stack)}`,
        cause: `leak ${placeKey(stack)}`,
        place: placeKey(stack),
        allocated: stack.map(frameText),
        needsProbe: true,
        count,
        tags: groups.map(({ tag }): number => tag),
      }];
    });
  }

  #descriptorLeaks({ descriptors }: Census): Leak[] {
    const before = this.#open;
    this.#open = new Set(descriptorsOf(this.probe.pid));
    const count = this.#open.size - (before?.size ?? Infinity);
    if (count <= 0) return [];
    const siteOf = (number: string): number => descriptors.find(({ fd }) => String(fd) === number)?.site ?? 0;
    const [[site, numbers]] = [...Map.groupBy(this.#open.difference(before!), siteOf)]
      .sort(([, a], [, b]): number => b.length - a.length);
    const [whole] = this.probe.stacksOf([site]);
    // That of an interpreter tells nothing.
    const stack: Frame[] = ownFrames(whole).length > 0 ? whole : [];
    const file = describeOpenFile(this.probe.pid, numbers[0]);
    return [{
      rule: LEAK_RULES["descriptor-leak"],
      seen: `the agent left ${count} more open on ${file}${stack.length > 0 ? `, opened${inPlace(stack)}` : ""}`,
      // A feed that changes replaces the files that are open on it, and their stacks are lost.
      ...vagueCause(LEAK_RULES["descriptor-leak"], this.source),
      place: placeKey(stack) || undefined,
      allocated: stack.map(frameText),
      needsProbe: true,
      count,
      tags: [],
    }];
  }

  /** Since the last call; descriptors count from the first. `ask` sends the agent any request. */
  takeLeaks(ask: () => void): Leak[] {
    const census = this.probe.census(this.probe.heap === "watched", ask) ?? { blocks: [], descriptors: [] };
    return [...this.#memoryLeaks(census), ...this.#descriptorLeaks(census)];
  }
}
