// Dynamic names.
import { formatPmid } from "../../codec/format.ts";
import { domainOf, isWithin } from "../../codec/identifiers.ts";
import { quote } from "../../output/escape.ts";
import { type Inspection, refusalText } from "../inspection.ts";
import { isExcuse, type Step } from "../prober.ts";
import { defineRules } from "../rule.ts";

const METRIC_NAME = /^[A-Za-z]\w*(\.\w+)*$/;

export const NAME_RULES = defineRules({
  "name-to-pmid": {
    severity: "error",
    requires: "Each name that a traversal gives must have a PMID",
    source: "pmdaChildren(3), pmdaPMID(3)",
    fix: "Answer the pmid, name and children callbacks from one tree, as the pmdaTree functions do.",
  },
  "pmid-to-name": {
    severity: "error",
    requires: "A dynamic name's PMID must lead back to that name",
    source: "pmdaName(3), pmNameAll(3)",
    fix: "Return every name of the PMID from the name callback. After changing a tree, call pmdaTreeRebuildHash.",
  },
  "name-children": {
    severity: "error",
    requires: "The children of a name must agree with its traversal",
    source: "pmdaChildren(3), pmGetChildrenStatus(3)",
    fix: "Without traversal, return only the next component of each name, once, and whether it is a leaf.",
  },
  "name-syntax": {
    severity: "warning",
    requires: "A dynamic name should be letters, digits and underscores between dots, within its subtree",
    source: "PMNS(5)",
    fix: "Replace the other characters when a name is made from outside data.",
  },
});

export function traversalStep(subtree: string): Step {
  return { subject: subtree, command: `traverse ${subtree}` };
}

export function traverse(inspection: Inspection, subtree: string): string[] {
  return inspection.ask(traversalStep(subtree), (agent) => agent.traverse(subtree)).answer ?? [];
}

/** Names come and go, so a mismatch counts only if the name is still listed after it. */
function isStillListed(inspection: Inspection, name: string): boolean {
  const subtree = inspection.inventory.subtrees.find((subtree: string): boolean => isWithin(name, subtree)) ?? name;
  return traverse(inspection, subtree).includes(name);
}

function checkMappings(inspection: Inspection): void {
  const { metrics, unmapped, domain, subtrees } = inspection.inventory;
  for (const name of unmapped) {
    const command = `pmid ${name}`;
    const { code } = inspection.attempt({ subject: name, command }, (agent) => agent.pmid(name));
    if (code === undefined || isExcuse(code) || !isStillListed(inspection, name)) continue;
    const subtree = subtrees.find((subtree: string): boolean => isWithin(name, subtree));
    inspection.report(NAME_RULES["name-to-pmid"], name, `it gave ${refusalText(code)}`, [
      `traverse ${subtree}`,
      command,
    ]);
  }
  for (
    const { name, pmid } of metrics.filter(({ isDynamic, pmid }): boolean => isDynamic && domainOf(pmid) === domain)
  ) {
    const command = `name ${formatPmid(pmid)}`;
    const { answer, code } = inspection.ask({ subject: name, command }, (agent) => agent.name(pmid));
    if (
      answer?.includes(name) || (!answer && (code === undefined || isExcuse(code))) || !isStillListed(inspection, name)
    ) continue;
    // One name of several is all that pmNameID promises.
    if (
      answer?.some((alias) => metrics.some((other): boolean => other.name === alias && other.pmid === pmid))
    ) continue;
    const seen = `${formatPmid(pmid)} gave ${
      answer ? answer.map((other) => quote(other)).join(", ") || "no name" : refusalText(code!)
    }`;
    inspection.report(NAME_RULES["pmid-to-name"], name, seen, [`pmid ${name}`, command]);
  }
}

/** For each branch, its children as "leaf x" or "non-leaf x". */
function branchesOf(names: string[], subtree: string): Map<string, Set<string>> {
  const branches = new Map<string, Set<string>>();
  for (const name of names) {
    const parts = name.split(".");
    for (let depth = Math.max(1, subtree.split(".").length); depth < parts.length; depth++) {
      const parent = parts.slice(0, depth).join(".");
      const child = `${depth === parts.length - 1 ? "leaf" : "non-leaf"} ${parts[depth]}`;
      branches.set(parent, (branches.get(parent) ?? new Set<string>()).add(child));
    }
  }
  return branches;
}

function childrenMismatch(
  inspection: Inspection,
  parent: string,
  expected: Set<string> = new Set(),
): string | undefined {
  const { answer, code } = inspection.ask(
    { subject: parent, command: `children ${parent}` },
    (agent) => agent.children(parent),
  );
  if (!answer) {
    return code === undefined || isExcuse(code) || expected.size === 0
      ? undefined
      : `asking for them gave ${refusalText(code)}`;
  }
  const found = new Set(answer.map(({ name, isLeaf }): string => `${isLeaf ? "leaf" : "non-leaf"} ${name}`));
  // A branch with no leaf below it is in no traversal.
  const [missing] = expected.difference(found);
  const extra = [...found.difference(expected)].find((child) => child.startsWith("leaf"));
  if (missing) return `they lack the ${missing}`;
  return extra
    ? `the ${extra} is not in the traversal`
    : found.size < answer.length
    ? "one of them comes twice"
    : undefined;
}

function checkSubtree(inspection: Inspection, subtree: string): void {
  const names = traverse(inspection, subtree);
  const isInside = (name: string): boolean => isWithin(name, subtree);
  for (const name of names.filter((name: string): boolean => !METRIC_NAME.test(name) || !isInside(name))) {
    inspection.report(NAME_RULES["name-syntax"], name, `the traversal of ${subtree} has ${quote(name)}`, [
      `traverse ${subtree}`,
    ]);
  }
  for (const [parent, expected] of branchesOf(names.filter(isInside), subtree)) {
    const seen = childrenMismatch(inspection, parent, expected);
    if (
      seen &&
      seen === childrenMismatch(inspection, parent, branchesOf(traverse(inspection, subtree), subtree).get(parent))
    ) {
      inspection.report(NAME_RULES["name-children"], parent, seen, [`traverse ${parent}`, `children ${parent}`]);
    }
  }
}

export function checkNames(inspection: Inspection): void {
  checkMappings(inspection);
  for (const subtree of inspection.inventory.subtrees) checkSubtree(inspection, subtree);
}
