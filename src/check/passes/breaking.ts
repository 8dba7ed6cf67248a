// The agent against a snapshot of its last release.
import { formatPmid } from "../../codec/format.ts";
import { isWithin } from "../../codec/identifiers.ts";
import { quoteName } from "../../language/quoting.ts";
import { breakingChanges, type Contract, contractOf, type PartialContract } from "../../rules/breaking.ts";
import type { Inspection } from "../inspection.ts";

export function checkAgainst(inspection: Inspection, released: Map<string, Contract>, subtrees: string[]): void {
  const { inventory, described, undescribed } = inspection.known;
  const isChosen = (name: string): boolean => subtrees.length === 0 || subtrees.some((top) => isWithin(name, top));
  const present = new Map<string, PartialContract>();
  for (const { name, pmid } of inventory.metrics.filter(({ pmid }): boolean => !undescribed.has(pmid))) {
    const desc = described.get(pmid)?.desc;
    present.set(name, desc ? contractOf(desc) : { pmid: formatPmid(pmid) });
  }
  // What lies outside the chosen subtrees was not asked for, and is taken to be as it was.
  for (const [name, contract] of released) if (!isChosen(name)) present.set(name, contract);
  for (const [name, rule, seen] of breakingChanges(released, present)) {
    const operand = present.has(name) ? quoteName(name) : released.get(name)!.pmid;
    const breach = { rule, subject: name, seen, request: "desc", cause: `${rule} ${name}` };
    inspection.state.add(breach, { before: [], after: [`desc ${operand}`] });
  }
}
