// Help with names, for a person at the prompt.
import { AgentError } from "../../agent/agent.ts";
import { ErrorCode } from "../../codec/constants.ts";
import { isDynamicRoot, isWithin } from "../../codec/identifiers.ts";
import { pmcdAttributes } from "../../connection/attributes.ts";
import { InventoryError } from "../../connection/inventory.ts";
import { quoteName } from "../../language/quoting.ts";
import { didYouMean } from "../../language/spelling.ts";
import type { Session } from "../../session/session.ts";
import type { Interception } from "../../session/supervisor.ts";
import { AgentFailure } from "../../transports/failure.ts";

const SHOWN_CHILDREN = 20;
const ASIDE: Interception = { timeoutSeconds: 1, isMuted: true, strayOutput(): void {} };

/** Sends requests for a hint or a completion, with a short timeout and no output. Any failure gives an empty list. */
export function askAside<Item>(session: Session, question: () => Item[]): Item[] {
  const { connection } = session.agent;
  connection?.checkPulse();
  if (!connection || connection.death) return [];
  try {
    return session.supervisor.intercept(ASIDE, question);
  } catch (error) {
    if (error instanceof AgentError || error instanceof AgentFailure || error instanceof InventoryError) return [];
    throw error;
  }
}

export function isDynamic(name: string, session: Session): boolean {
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

function hintsForSubtree(name: string, children: string[]): string[] {
  const shown = children.slice(0, SHOWN_CHILDREN).map((child: string): string => `    ${child.replace(/\.$/, ".*")}`);
  const more = children.length > shown.length ? [`    and ${children.length - shown.length} more`] : [];
  return [`Under ${name} are:`, ...shown, ...more, `\`info ${quoteName(name)}\` shows them all, with their values.`];
}

function hintsForTypo(name: string, session: Session): string[] {
  const { namespace } = session.names;
  const roots = isDynamic(name, session) ? namespace.namesOf(namespace.pmidOf(name)!) : [];
  const root = roots.find((each: string): boolean => isWithin(name, each));
  const known = root
    ? askAside(session, () => session.agent.require().traverse(root))
    : namespace.leaves().map((leaf): string => leaf.name);
  const suggestion = didYouMean(name, [...known, ...namespace.childrenOf("")]);
  if (suggestion.length > 0) return suggestion;
  if (session.agent.connection) return ["`info` lists the agent's metrics."];
  return known.length > 0
    ? ["No agent is open; `open agent NAME` also loads its names."]
    : ["The namespace is empty; `namespace FILE` or `open agent` loads names."];
}

export function hintsForName(typed: string, session: Session): string[] {
  // The word of `fetch simple.*` ends at the star.
  const name = typed.replace(/\.$/, "");
  const children = namesBelow(name, session);
  return children.length > 0 ? hintsForSubtree(name, children) : hintsForTypo(name, session);
}

/** pmcd tells an agent who its client is, and some refuse anyone who has not been named. */
export function hintAtPermission(code: number | undefined, { agent, reporter }: Session): void {
  if (code !== ErrorCode.PERMISSION || agent.clients.current.attributes.size > 0) return;
  if (pmcdAttributes(agent.require().info).length === 0) return;
  reporter.hint(
    `The agent wants to know who asks: \`attr userid "${Deno.uid()}"\` and \`attr groupid "${Deno.gid()}"\``,
  );
}
