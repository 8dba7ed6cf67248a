// Which names are the open agent's.
import { AgentError } from "../../agent/agent.ts";
import { ErrorCode } from "../../codec/constants.ts";
import { isWithin, makeDynamicRoot, owningDomain } from "../../codec/identifiers.ts";
import { type Inventory, lookupsOn, takeInventory } from "../../connection/inventory.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import type { Session } from "../../session/session.ts";
import { ifAvailable, isUnavailable } from "../../transports/failure.ts";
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

/** "Not ready" is no evidence that the agent lacks a name. */
function ifKnown<Answer>(question: () => Answer): Answer | undefined {
  try {
    return question();
  } catch (error) {
    const code = error instanceof AgentError ? error.code : undefined;
    if (code === ErrorCode.READY) return ifAvailable(question);
    if (code === ErrorCode.NOT_READY || !isUnavailable(error)) throw error;
  }
}

/** Asks the agent. Names that only it knows go into the namespace, so that the next command can use them. */
export function learnNames(subtrees: string[], { agent, names }: Session): Inventory {
  const { namespace } = names;
  const connection = agent.require();
  const inventory = takeInventory(connection, namespace, subtrees, lookupsOn(connection, ifKnown));
  const isNew = (root: string): boolean => namespace.pmidOf(root) === undefined && !namespace.isBranch(root);
  const roots = Map.groupBy(inventory.metrics, ({ name }): string => rootOf(name));
  names.add(
    [...roots].filter(([root]): boolean => isNew(root))
      .map(([name, [{ pmid }]]): Leaf => ({ name, pmid: makeDynamicRoot(owningDomain(pmid)) })),
  );
  return inventory;
}
