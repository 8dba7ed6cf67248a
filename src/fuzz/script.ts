// One life of an agent as a value: what it is fed and what it is asked, in order.
import type { Attribute, Request } from "../check/requests.ts";
import { attributeCommands, commandsFor } from "../check/script.ts";
import { feedCommand } from "../inputs/feed.ts";
import { type Damage, supplyOf } from "./damage/damage.ts";
import type { Victim } from "./victims.ts";

export type Move = Damage | Request;

export interface Script {
  /** The source that the feeds stand for. */
  victim?: Victim;
  /** Fed before the agent starts. */
  start?: Damage;
  /** Whether the agent is told nothing of a client that has no attributes of its own. */
  isAnonymous?: boolean;
  moves: Move[];
}

/** Those that come before the opening of the agent, and those after it. */
export interface Commands {
  before: string[];
  after: string[];
}

export function isFeed(move: Move): move is Damage {
  return "rows" in move;
}

export function isRequest(move: Move): move is Request {
  return !isFeed(move);
}

export function feedsOf({ start, moves }: Script): Damage[] {
  return [...start ? [start] : [], ...moves.filter(isFeed)];
}

/** The last that is not the source as it is. */
export function damageOf(script: Script): Damage | undefined {
  return feedsOf(script).findLast(({ kind }): boolean => kind !== "intact");
}

/** Whether pmcd could send it, and commands can say it: a first `feed` restarts an open agent. */
export function isLegal({ start, moves }: Script): boolean {
  if (!start && moves.findIndex(isFeed) > 0) return false;
  const clients = new Set<number | undefined>();
  return moves.filter(isRequest).every(({ kind, client }) =>
    kind === "close" ? clients.delete(client) : clients.add(client)
  );
}

export function repeated(moves: Move[], count: number): Move[] {
  return Array.from({ length: count }, (): Move[] => moves).flat();
}

/** `usual` are the attributes of a client that names none of its own. */
export function commandsOf({ victim, start, isAnonymous, moves }: Script, usual: readonly Attribute[]): Commands {
  const attributes = isAnonymous ? [] : usual;
  const fed = (damage: Damage): string => feedCommand(victim!, supplyOf(damage));
  // A script with feeds has one client and one profile, so each request can be spelt alone.
  const played = moves.some(isFeed)
    ? moves.flatMap((move: Move): string[] => isFeed(move) ? [fed(move)] : commandsFor([move], attributes))
    : commandsFor(moves.filter(isRequest), attributes);
  return { before: start ? [fed(start)] : [], after: [...attributeCommands(attributes), ...played] };
}
