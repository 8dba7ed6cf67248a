// The metrics that the operands of `info` stand for.
import { formatPmid } from "../../../codec/format.ts";
import { InventoryError } from "../../../connection/inventory.ts";
import type { Arguments } from "../../../language/arguments.ts";
import { globPattern, isGlob } from "../../../language/glob.ts";
import { numericPmid, takeAnyName } from "../../../language/operands.ts";
import { isBareName, quoteName } from "../../../language/quoting.ts";
import type { Leaf } from "../../../pmns/namespace.ts";
import type { Session } from "../../../session/session.ts";
import { hintsForName } from "../../shared/hints.ts";
import { learnNames } from "../../shared/own_names.ts";

const UNQUOTED_GLOB = /[\w.]*[*?[][\w.*?[\]!^-]*/y;

export type Choice = { typed: string } & ({ subtree: string } | { pattern: RegExp } | { pmid: number });

export function readChoice(args: Arguments): Choice {
  const isLiteral = args.isAtEscapedString();
  const name = args.match(UNQUOTED_GLOB)?.[0] ?? takeAnyName(args);
  if (name === undefined) {
    const pmid = numericPmid(args);
    return { typed: formatPmid(pmid), pmid };
  }
  // Tab leaves a dot after a subtree.
  if (isLiteral || !isGlob(name)) {
    return { typed: quoteName(name), subtree: isBareName(name) ? name.replace(/\.$/, "") : name };
  }
  try {
    return { typed: name, pattern: globPattern(name) };
  } catch {
    args.fail(`${name} has a range that runs backwards`);
  }
}

function metricsBelow(subtrees: string[], session: Session): Leaf[] {
  const { metrics, unmapped } = learnNames(subtrees, session);
  for (const name of unmapped) session.reporter.warn(`The agent lists ${quoteName(name)}, and gives no PMID for it`);
  return metrics;
}

function metricsNamed(subtree: string, session: Session): Leaf[] {
  try {
    const metrics = metricsBelow([subtree], session);
    if (metrics.length === 0) throw new InventoryError(`the agent has no metric at or below ${subtree}`);
    return metrics;
  } catch (error) {
    if (error instanceof InventoryError && session.audience.hasPerson) {
      const isAnothers = session.names.namespace.leaves(subtree).length > 0;
      const hints = isAnothers ? ["`info` lists the agent's metrics."] : hintsForName(subtree, session);
      for (const hint of hints) session.reporter.hint(hint);
    }
    throw error;
  }
}

/** Every metric if there are no choices. Throws an InventoryError for a choice that matches nothing. */
export function chosenMetrics(choices: Choice[], session: Session): Leaf[] {
  const all = choices.length === 0 || choices.some((choice) => "pattern" in choice) ? metricsBelow([], session) : [];
  if (choices.length === 0) return all;
  const chosen = choices.flatMap((choice: Choice): Leaf[] => {
    if ("subtree" in choice) return metricsNamed(choice.subtree, session);
    if ("pmid" in choice) return [{ name: session.names.bestOf(choice.pmid) ?? choice.typed, pmid: choice.pmid }];
    const matches = all.filter(({ name }): boolean => choice.pattern.test(name));
    if (matches.length === 0) throw new InventoryError(`the agent has no metric that matches ${choice.typed}`);
    return matches;
  });
  return [...new Map(chosen.map((metric: Leaf) => [metric.name, metric])).values()];
}
