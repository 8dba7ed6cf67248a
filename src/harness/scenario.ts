// A scenario is plain data: feeds, requests and waits, in order. The same value is played, shrunk and spelt as commands.
import type { Damage } from "../inputs/damage/damage.ts";
import type { Input } from "../inputs/input.ts";
import type { Attribute, Request } from "./requests.ts";

/** From this step on, the agent reads `damage` in the place of `input`. */
export interface FeedStep {
  kind: "feed";
  input: Input;
  damage: Damage;
}

/** A copy's clocks are moved on by so much, so no time passes. */
export interface WaitStep {
  kind: "wait";
  seconds: number;
}

/** The agent is ended as pmcd would end it, and started again with the files that it has written. */
export interface RestartStep {
  kind: "restart";
}

/** Of the allocations that the agent's own code makes from this step on, the one with this number fails. */
export interface FailAllocationStep {
  kind: "fail-allocation";
  number: number;
}

export type Step = Request | FeedStep | WaitStep | RestartStep | FailAllocationStep;

export interface Scenario {
  /** In force before the agent starts. */
  start: FeedStep[];
  /** What the agent is told of each client whose requests have no attributes of their own. */
  attributes: readonly Attribute[];
  steps: Step[];
}

export function feedStep({ kind, name, reply }: Input, damage: Damage): FeedStep {
  return { kind: "feed", input: { kind, name, ...reply && { reply } }, damage };
}

export function isRequest(step: Step): step is Request {
  return "call" in step;
}

export function isFeed(step: Step): step is FeedStep {
  return step.kind === "feed";
}

export function failsAllocation({ steps }: Scenario): boolean {
  return steps.some(({ kind }): boolean => kind === "fail-allocation");
}

export function feedsOf({ start, steps }: Scenario): FeedStep[] {
  return [...start, ...steps.filter(isFeed)];
}

/** The last feed that differs from the healthy source. */
export function damageOf(scenario: Scenario): FeedStep | undefined {
  return feedsOf(scenario).findLast(({ damage }): boolean => damage.kind !== "intact");
}

/** Whether pmcd could send it, and commands can say it: a first `feed` would restart an open agent. */
export function isLegal({ start, steps }: Scenario): boolean {
  if (start.length === 0 && steps.findIndex(isFeed) > 0) return false;
  const clients = new Set<number | undefined>();
  return steps.filter(isRequest).every(({ kind, client }) =>
    kind === "close" ? clients.delete(client) : clients.add(client)
  );
}

export function repeated<Item>(items: readonly Item[], count: number): Item[] {
  return Array.from({ length: count }, (): readonly Item[] => items).flat();
}
