// Which names are the open agent's.
import { isWithin, makeDynamicRoot, owningDomain } from "../../codec/identifiers.ts";
import { type Inventory, takeInventory } from "../../connection/inventory.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import type { Session } from "../../session/session.ts";
import { agentName } from "./agent_name.ts";

export function rootOf(name: string): string {
  return name.split(".", 1)[0];
}

/** The namespace's entries for the agent, as far as can be told without a request. */
export function likelyLeaves(session: Session): Leaf[] {
  const leaves = session.names.namespace.leaves();
  const name = agentName(session);
  const namesake = leaves.find((leaf: Leaf): boolean => isWithin(leaf.name, name));
  const domain = session.agent.require().info.domain ?? (namesake && owningDomain(namesake.pmid));
  return leaves.filter(({ pmid }): boolean => owningDomain(pmid) === domain);
}

/** Asks the agent. Names that only it knows go into the namespace, so that the next command can use them. */
export function learnNames(subtrees: string[], { agent, names }: Session): Inventory {
  const { namespace } = names;
  const inventory = takeInventory(agent.require(), namespace, subtrees);
  const isNew = (root: string): boolean => namespace.pmidOf(root) === undefined && !namespace.isBranch(root);
  const roots = Map.groupBy(inventory.metrics, ({ name }): string => rootOf(name));
  names.add(
    [...roots].filter(([root]): boolean => isNew(root))
      .map(([name, [{ pmid }]]): Leaf => ({ name, pmid: makeDynamicRoot(owningDomain(pmid)) })),
  );
  return inventory;
}
