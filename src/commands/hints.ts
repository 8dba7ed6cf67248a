// Help with names, for a person at the prompt.
import { AgentError } from "../agent/agent.ts";
import { isDynamicRoot } from "../codec/identifiers.ts";
import { AgentFailure } from "../connection/failure.ts";
import type { Session } from "./session.ts";

const SHOWN_SUGGESTIONS = 3;
const SHOWN_CHILDREN = 20;
const PATIENCE_SECONDS = 1;

/** Insertions, deletions, changes and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  let older: number[] = [], previous = Array.from({ length: to.length + 1 }, (_, index): number => index);
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + Number(from[i - 1] !== to[j - 1]));
      if (i > 1 && j > 1 && from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1]) {
        row[j] = Math.min(row[j], older[j - 2] + 1);
      }
    }
    [older, previous] = [previous, row];
  }
  return previous[to.length];
}

export function didYouMean(word: string, known: readonly string[]): string[] {
  const wanted = word.toLowerCase(), limit = Math.min(3, Math.ceil(word.length / 3));
  const distanceTo = (name: string): number =>
    name.endsWith(`.${wanted}`)
      ? 1
      : Math.abs(name.length - wanted.length) > limit
      ? Infinity
      : editDistance(wanted, name.toLowerCase());
  const near = known.map((name: string) => ({ name, distance: distanceTo(name) })).filter(({ distance }) =>
    distance <= limit
  )
    .sort((a, b): number => a.distance - b.distance);
  const best = near.filter(({ distance }): boolean => distance === near[0].distance).slice(0, SHOWN_SUGGESTIONS);
  return best.length > 0 ? [`Did you mean ${best.map(({ name }): string => name).join(" or ")}?`] : [];
}

/** A question that the user did not ask: it must be quick, and its failure is not worth a word. */
export function askAside<Item>(session: Session, question: () => Item[]): Item[] {
  if (!session.connection || session.connection.death) return [];
  try {
    return session.supervisor.intercept({ timeoutSeconds: PATIENCE_SECONDS, strayOutput(): void {} }, question);
  } catch (error) {
    if (error instanceof AgentError || error instanceof AgentFailure) return [];
    throw error;
  }
}

function isDynamic(name: string, session: Session): boolean {
  return isDynamicRoot(session.namespace.pmidOf(name) ?? 0);
}

/** The full names directly below a name, with a dot after each that has more. */
export function namesBelow(parent: string, session: Session): string[] {
  const { namespace } = session;
  if (isDynamic(parent, session)) {
    return askAside(session, () => session.agent().children(parent)).map(({ name, isLeaf }) =>
      `${parent}.${name}${isLeaf ? "" : "."}`
    );
  }
  return namespace.childrenOf(parent).map((name) =>
    namespace.isBranch(name) || isDynamic(name, session) ? `${name}.` : name
  );
}

export function hintsForName(name: string, session: Session): string[] {
  const below = namesBelow(name, session).map((child: string): string => `    ${child.replace(/\.$/, ".*")}`);
  if (below.length > SHOWN_CHILDREN) {
    below.splice(SHOWN_CHILDREN, Infinity, `    and ${below.length - SHOWN_CHILDREN} more`);
  }
  if (below.length > 0) return [`Under ${name} are:`, ...below];
  const { namespace } = session,
    [root] = isDynamic(name, session)
      ? namespace.namesOf(namespace.pmidOf(name)!).filter((root) => name.startsWith(root))
      : [];
  const known = root
    ? askAside(session, () => session.agent().traverse(root))
    : namespace.leaves().map((leaf): string => leaf.name);
  const suggestion = didYouMean(name, [...known, ...namespace.childrenOf("")]);
  return suggestion.length > 0 || known.length > 0
    ? suggestion
    : ["The namespace is empty; `namespace FILE` or `open agent` loads names."];
}
