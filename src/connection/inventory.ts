// Which metrics belong to the open agent.
import { isDynamicRoot, isWithin, owningDomain } from "../codec/identifiers.ts";
import type { Desc } from "../codec/pdu.ts";
import type { Leaf, Namespace } from "../pmns/namespace.ts";
import { conventionalName } from "../transports/command_line.ts";
import { ifAvailable } from "../transports/failure.ts";
import type { Connection } from "./connection.ts";

const SAMPLED_NAMES = 6;

export interface Metric extends Leaf {
  isDynamic: boolean;
}

/** Each gives nothing if the request fails. A guess is one that pmcd would never send to this agent. */
export interface Lookups {
  desc(leaf: Leaf, isGuess: boolean): Desc | undefined;
  pmid(name: string, isGuess: boolean): number | undefined;
  traverse(name: string, isGuess: boolean): string[] | undefined;
}

/** `tolerate` runs a request, and gives nothing for a failure that it lets pass. */
export function lookupsOn(agent: Connection, tolerate: typeof ifAvailable = ifAvailable): Lookups {
  return {
    desc: ({ pmid }) => tolerate(() => agent.desc(pmid)),
    pmid: (name) => tolerate(() => agent.pmid(name)),
    traverse: (name) => tolerate(() => agent.traverse(name)),
  };
}

export interface Inventory {
  domain: number | undefined;
  metrics: Metric[];
  /** The dynamic subtrees that were listed. */
  subtrees: string[];
  /** Names that the agent lists, and then does not know. */
  unmapped: string[];
  /** Whether these are all of the agent's names. */
  isWhole: boolean;
}

export class InventoryError extends Error {}

function nameSuggestedBy({ target }: Connection): string {
  return conventionalName(target.kind === "pipe" ? target.command : ["path" in target ? target.path : target.kind]);
}

function claims(leaf: Leaf, ask: Lookups): boolean {
  const { name, pmid } = leaf;
  return isDynamicRoot(pmid)
    ? !!ask.traverse(name, true)?.some((found) => isWithin(found, name))
    : ask.desc(leaf, true)?.pmid === pmid;
}

/** The protocol does not tell a daemon's domain. It is the one whose names the agent knows best. */
export function findDomain(
  connection: Connection,
  namespace: Namespace,
  subtrees: string[],
  ask: Lookups,
): number | undefined {
  if (connection.info.domain !== undefined) return connection.info.domain;
  const isChosen = ({ name }: Leaf): boolean =>
    subtrees.length === 0 || subtrees.some((top) => isWithin(name, top) || isWithin(top, name));
  const leaves = namespace.leaves().filter(isChosen);
  const suggestedName = nameSuggestedBy(connection);
  const domains = [...Map.groupBy(leaves, ({ pmid }): number => owningDomain(pmid))];
  if (domains.length === 1) return domains[0][0];
  const shareClaimed = (members: Leaf[]): number => {
    const sample = members.filter((_, index) => index % Math.ceil(members.length / SAMPLED_NAMES) === 0);
    return sample.filter((leaf: Leaf): boolean => claims(leaf, ask)).length / sample.length;
  };
  const namesake = domains.find(([, members]) => members.some(({ name }): boolean => isWithin(name, suggestedName)));
  if (namesake && shareClaimed(namesake[1]) > 0) return namesake[0];
  const ranked = domains.map(([domain, members]) => ({ domain, share: shareClaimed(members), size: members.length }))
    .sort((a, b): number => b.share - a.share || b.size - a.size);
  return ranked[0]?.share > 0 ? ranked[0].domain : undefined;
}

function addDynamic(inventory: Inventory, subtree: string, ask: Lookups, isGuess: boolean): boolean {
  const names = ask.traverse(subtree, isGuess) ?? (ask.pmid(subtree, isGuess) === undefined ? undefined : [subtree]);
  if (!names) return false;
  inventory.subtrees.push(subtree);
  for (const name of names) {
    const pmid = ask.pmid(name, false);
    if (pmid === undefined) inventory.unmapped.push(name);
    else if (!isDynamicRoot(pmid)) inventory.metrics.push({ name, pmid, isDynamic: true });
  }
  return true;
}

/** The agent's metrics at or below `subtrees`, or all of them. */
export function takeInventory(
  connection: Connection,
  namespace: Namespace,
  subtrees: string[],
  ask: Lookups = lookupsOn(connection),
  domain: number | undefined = findDomain(connection, namespace, subtrees, ask),
): Inventory {
  const all = namespace.leaves();
  const suggestedName = nameSuggestedBy(connection);
  const own = all.filter(({ pmid }): boolean => owningDomain(pmid) === domain);
  const isWhole = subtrees.length === 0 ||
    own.every(({ name }) => subtrees.some((top: string): boolean => isWithin(name, top)));
  const inventory: Inventory = { domain, metrics: [], subtrees: [], unmapped: [], isWhole };
  for (const subtree of subtrees.length > 0 ? subtrees : [""]) {
    const below = own.filter(({ name }): boolean => isWithin(name, subtree));
    for (const leaf of below) {
      if (isDynamicRoot(leaf.pmid)) addDynamic(inventory, leaf.name, ask, false);
      else inventory.metrics.push({ ...leaf, isDynamic: false });
    }
    // Python and Perl agents know their own names, with or without a namespace.
    if (below.length > 0 || addDynamic(inventory, subtree || suggestedName, ask, true)) continue;
    if (subtree === "" && addDynamic(inventory, "", ask, true)) continue;
    const owner = domain === undefined ? "the agent" : `the agent (domain ${domain})`;
    throw new InventoryError(
      subtree
        ? `${owner} has no metric at or below ${subtree}`
        : `the namespace has no names for ${owner}; load them with -n, namespace or open agent`,
    );
  }
  inventory.metrics = [...new Map(inventory.metrics.map((metric: Metric) => [metric.name, metric])).values()];
  inventory.domain ??= inventory.metrics.length > 0 ? owningDomain(inventory.metrics[0].pmid) : undefined;
  return inventory;
}
