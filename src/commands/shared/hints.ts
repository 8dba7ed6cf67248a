// Help with names, for a person at the prompt.
import { AgentError } from "../../agent/agent.ts";
import { isDynamicRoot } from "../../codec/identifiers.ts";
import { didYouMean } from "../../language/spelling.ts";
import type { Session } from "../../session/session.ts";
import { AgentFailure } from "../../transports/failure.ts";

const SHOWN_CHILDREN = 20;
const PATIENCE_SECONDS = 1;

/** A question that the user did not ask: it must be quick, and its failure is not worth a word. */
export function askAside<Item>(session: Session, question: () => Item[]): Item[] {
  if (!session.agent.connection || session.agent.connection.death) return [];
  try {
    return session.supervisor.intercept({ timeoutSeconds: PATIENCE_SECONDS, strayOutput(): void {} }, question);
  } catch (error) {
    if (error instanceof AgentError || error instanceof AgentFailure) return [];
    throw error;
  }
}

function isDynamic(name: string, session: Session): boolean {
  return isDynamicRoot(session.names.namespace.pmidOf(name) ?? 0);
}

/** The full names directly below a name, with a dot after each that has more. */
export function namesBelow(parent: string, session: Session): string[] {
  const { namespace } = session.names;
  if (isDynamic(parent, session)) {
    return askAside(session, () => session.agent.require().children(parent)).map(({ name, isLeaf }) =>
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
  const { namespace } = session.names;
  const [root] = isDynamic(name, session)
    ? namespace.namesOf(namespace.pmidOf(name)!).filter((root) => name.startsWith(root))
    : [];
  const known = root
    ? askAside(session, () => session.agent.require().traverse(root))
    : namespace.leaves().map((leaf): string => leaf.name);
  const suggestion = didYouMean(name, [...known, ...namespace.childrenOf("")]);
  return suggestion.length > 0 || known.length > 0
    ? suggestion
    : ["The namespace is empty; `namespace FILE` or `open agent` loads names."];
}
