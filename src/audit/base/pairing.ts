// Which agent of the tree before a change each agent was.
import { isFolder } from "../../connection/discovery/agent_folder.ts";
import { findAgents, type FoundAgent } from "../../connection/discovery/find_agents.ts";
import { isSameAgent } from "../../findings/baseline.ts";
import { namesIn } from "../../system/files.ts";
import { foldersUpFrom, isAtOrBelow, realPathOf, relativePath } from "../../system/paths.ts";

export interface Pairing {
  /** A new agent has none. */
  earlier: Map<FoundAgent, FoundAgent>;
  /** Those that only the base has. */
  removed: FoundAgent[];
}

/** The share of their names that two folders have in common. */
function likeness(one: string, other: string): number {
  const [ours, theirs] = [one, other].map((folder: string): Set<string> => new Set(namesIn(folder)));
  return ours.intersection(theirs).size / (ours.union(theirs).size || 1);
}

/** The base may stand for `folder`, or for any folder above it: for the one that is most like it. */
export function counterpartOf(folder: string, base: string): string {
  const real = realPathOf(folder);
  const [top] = foldersUpFrom(real).toSorted((a, b): number => likeness(b, base) - likeness(a, base));
  return [base.replace(/(?<=.)\/+$/, ""), relativePath(top, real)].filter(Boolean).join("/");
}

/** By their places, and those that have moved by their names. */
export function pairWithBase(agents: FoundAgent[], folders: string[], base: string): Pairing {
  const counterparts = folders.map((folder: string): string => counterpartOf(folder, base));
  // The tree may lie within its base.
  const inner = folders.map(realPathOf).filter((folder: string): boolean => isAtOrBelow(folder, realPathOf(base)));
  const isOurs = ({ operand }: FoundAgent): boolean => inner.some((top) => isAtOrBelow(realPathOf(operand), top));
  const unpaired = new Set(findAgents(counterparts.filter(isFolder)).filter((agent): boolean => !isOurs(agent)));
  const placeOf = ({ operand }: FoundAgent, tops: string[]): string => {
    const index = tops.findIndex((top: string): boolean => isAtOrBelow(realPathOf(operand), realPathOf(top)));
    return index < 0 ? operand : `${index} ${relativePath(realPathOf(tops[index]), realPathOf(operand))}`;
  };
  const places = new Map([
    ...agents.map((agent): [FoundAgent, string] => [agent, placeOf(agent, folders)]),
    ...[...unpaired].map((agent): [FoundAgent, string] => [agent, placeOf(agent, counterparts)]),
  ]);
  const earlier = new Map<FoundAgent, FoundAgent>();
  const pair = (isMatch: (agent: FoundAgent, old: FoundAgent) => boolean): void => {
    for (const agent of agents.filter((each): boolean => !earlier.has(each))) {
      const old = unpaired.values().find((each): boolean => isMatch(agent, each));
      if (!old) continue;
      earlier.set(agent, old);
      unpaired.delete(old);
    }
  };
  pair((agent, old): boolean => places.get(agent) === places.get(old));
  pair((agent, old): boolean => isSameAgent(agent.name, old.name));
  return { earlier, removed: [...unpaired] };
}
