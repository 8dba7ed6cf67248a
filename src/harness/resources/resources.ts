// What an agent holds besides its heap. These are counted from outside.
import type { Frame } from "../../diagnosis/symbols.ts";
import { quote } from "../../output/escape.ts";
import type { HeapProbe, HeapSnapshot } from "../../probe/heap_probe.ts";
import { childrenOf, descriptorsOf, fileOpenAs, statusOf } from "../../system/procfs.ts";
import { inPlace, ownFrames } from "../symptoms/places.ts";

/** An agent's process, and the probe in it. */
export interface Watched {
  readonly pid?: number;
  readonly probe?: HeapProbe;
}

export interface Resource {
  rule: "descriptor-leak" | "memory-leak" | "process-leak";
  /** Follows an amount, as in "3 more open files". */
  unit: string;
  /** More than any pool holds, and less than the usual limit. */
  most: number;
  /** Growth of less than this for each round is no leak. */
  least: number;
  /** How long the agent gets to let go of them by itself, as threads and helpers finish. */
  passingMs: number;
  count(agent: Watched): number;
}

export const DESCRIPTORS: Resource = {
  rule: "descriptor-leak",
  unit: "more open files",
  most: 512,
  least: 0,
  passingMs: 200,
  count: ({ pid }): number => descriptorsOf(pid).length,
};

/** In KiB. The probe's heap is reserved from the start, so with it only mmap and the stacks of threads add to this. */
const MAPPINGS: Resource = {
  rule: "memory-leak",
  unit: "more KiB mapped, by mmap or for a thread that was never joined",
  most: 512 << 10,
  least: 0.5,
  passingMs: 2000,
  count: ({ pid, probe }): number =>
    probe?.heap !== "watched" ? 0 : Number(statusOf(pid, "VmSize") ?? 0) - probe.ownKilobytes,
};

const CHILDREN: Resource = {
  rule: "process-leak",
  unit: "more child process that was not waited for",
  most: 128,
  least: 0,
  passingMs: 2000,
  count: ({ pid }): number => childrenOf(pid).length,
};

export const RESOURCES: readonly Resource[] = [DESCRIPTORS, MAPPINGS, CHILDREN];

function commonest<Item>(items: Item[]): Item | undefined {
  const groups = [...Map.groupBy(items, (item: Item): Item => item).values()];
  return groups.sort((a, b): number => b.length - a.length)[0]?.[0];
}

/** What most of the `added` descriptors are open on, and where the agent's own code opened them, if the probe knows. */
export function describeDescriptors(
  { pid, probe }: Watched,
  added: ReadonlySet<string>,
  snapshot?: HeapSnapshot,
): { unit: string; stack: Frame[] } {
  const openings = snapshot?.descriptors.filter(({ fd }): boolean => added.has(String(fd))) ?? [];
  const site = commonest(openings.map(({ site }): number => site));
  const [whole] = site === undefined ? [[]] : probe!.stacksOf([site]);
  // That of an interpreter tells nothing.
  const stack = ownFrames(whole).length > 0 ? whole : [];
  const path = commonest([...added].map((number: string) => fileOpenAs(pid, number)));
  const isFed = /^\/memfd:dbpmda|^\/proc\/\d+\/mem$/.test(path ?? "");
  const file = path === undefined ? "a file" : isFed ? "the input that was fed" : quote(path);
  return { unit: `more open on ${file}${stack.length > 0 ? `, opened${inPlace(stack)}` : ""}`, stack };
}
