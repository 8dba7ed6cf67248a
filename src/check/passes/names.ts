// Names: the dynamic ones, and those that the namespace lacks.
import type { ChildName } from "../../agent/agent.ts";
import { formatPmid } from "../../codec/format.ts";
import { clusterOf, domainOf, isWithin } from "../../codec/identifiers.ts";
import type { Metric } from "../../connection/inventory.ts";
import { isRefusal, refusalText } from "../../harness/error_codes.ts";
import type { Reply } from "../../harness/readiness.ts";
import { childrenRequest, descRequest, nameRequest, pmidRequest, traverseRequest } from "../../harness/requests.ts";
import { quote } from "../../output/escape.ts";
import type { Namespace } from "../../pmns/namespace.ts";
import { baseName } from "../../system/files.ts";
import { sampleOf } from "../../system/lists.ts";
import type { Inspection } from "../inspection.ts";
import type { CheckState } from "../state.ts";

/** Of the leaves of a subtree, and of its inner names. */
const TRAVERSED_NAMES = 32;
const METRIC_NAME = /^[A-Za-z]\w*(\.\w+)*$/;

export function traverse(inspection: Inspection, subtree: string): string[] {
  const request = traverseRequest(subtree);
  // pmcd asks an agent only about the subtrees that the namespace gives it.
  return (subtree === "" ? inspection.attempt({ ...request, isGuess: true }) : inspection.askRepeatable(request))
    .answer ?? [];
}

function subtreeOf({ known }: Inspection, name: string): string {
  return known.inventory.subtrees.find((subtree: string): boolean => isWithin(name, subtree)) ?? name;
}

/** Names come and go, so a mismatch counts only if the name is still listed after it. */
function isStillListed(inspection: Inspection, name: string): boolean {
  return traverse(inspection, subtreeOf(inspection, name)).includes(name);
}

/** Whether a metric's name has gone, or leads to another PMID by now. */
export function hasGone(inspection: Inspection, { name, pmid, isDynamic }: Metric): boolean {
  return isDynamic && inspection.attempt(pmidRequest(name)).answer !== pmid;
}

function examinePmid(inspection: Inspection, name: string): void {
  const request = pmidRequest(name);
  const { code, symptom } = inspection.askRepeatable(request);
  if (!isRefusal(code) || symptom || !isStillListed(inspection, name)) return;
  if (!isRefusal(inspection.askAgain(request).code)) return;
  const steps = [traverseRequest(subtreeOf(inspection, name)), request];
  inspection.report("name-to-pmid", name, `it gave ${refusalText(code)}`, steps);
}

function examineName(inspection: Inspection, metric: Metric): void {
  const { name, pmid } = metric;
  const request = nameRequest(metric);
  const { answer, code, symptom } = inspection.askRepeatable(request);
  if (answer?.includes(name) || symptom || (!answer && !isRefusal(code))) return;
  // One name of several is all that pmNameID promises.
  const isAlias = (alias: string): boolean => inspection.attempt(pmidRequest(alias)).answer === pmid;
  if (answer?.some(isAlias) || !isStillListed(inspection, name) || hasGone(inspection, metric)) return;
  const given = answer ? answer.map((other) => quote(other)).join(", ") || "no name" : refusalText(code!);
  const steps = [pmidRequest(name), request];
  inspection.report("pmid-to-name", name, `${formatPmid(pmid)} gave ${given}`, steps);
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
  { answer, code }: Reply<ChildName[]>,
  expected: Set<string> = new Set(),
): string | undefined {
  if (!answer) return isRefusal(code) && expected.size > 0 ? `asking for them gave ${refusalText(code)}` : undefined;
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

function examineChildren(inspection: Inspection, subtree: string, parent: string, expected: Set<string>): void {
  const request = childrenRequest(parent);
  const seen = childrenMismatch(inspection.askRepeatable(request), expected);
  if (!seen) return;
  const again = inspection.askAgain(request);
  if (seen !== childrenMismatch(again, branchesOf(traverse(inspection, subtree), subtree).get(parent))) return;
  inspection.report("name-children", parent, seen, [traverseRequest(parent), request]);
}

/** Such as `pminfo -f NAME` sends, for a leaf or an inner name. `all` are the names of its subtree. */
function examinePartialTraversal(inspection: Inspection, name: string, all: string[]): void {
  const request = traverseRequest(name);
  const mismatchIn = ({ answer, code }: Reply<string[]>, names: string[]): string | undefined => {
    const expected = names.filter((other: string): boolean => isWithin(other, name));
    if (!answer) return isRefusal(code) && expected.length > 0 ? `it gave ${refusalText(code)}` : undefined;
    const [missing] = new Set(expected).difference(new Set(answer));
    const outsider = answer.find((other: string): boolean => !isWithin(other, name));
    return missing
      ? `it lacks ${quote(missing)}`
      : outsider && `it has ${quote(outsider)}, which is not below that name`;
  };
  const seen = mismatchIn(inspection.askRepeatable(request), all);
  const subtree = subtreeOf(inspection, name);
  if (!seen || seen !== mismatchIn(inspection.askAgain(request), traverse(inspection, subtree))) return;
  const cause = `traversal of ${all.includes(name) ? "a leaf" : "an inner name"}`;
  inspection.report("name-traversal", name, seen, [request], { cause, context: [traverseRequest(subtree)] });
}

/** Returns the names within the subtree. */
function examineTraversal(inspection: Inspection, subtree: string): string[] {
  const names = traverse(inspection, subtree);
  const isInside = (name: string): boolean => isWithin(name, subtree);
  for (const name of names.filter((name: string): boolean => !METRIC_NAME.test(name) || !isInside(name))) {
    const seen = `the traversal of ${subtree} has ${quote(name)}`;
    inspection.report("name-syntax", name, seen, [traverseRequest(subtree)]);
  }
  return names.filter(isInside);
}

export function checkNames(inspection: Inspection): void {
  const { metrics, unmapped, domain, subtrees } = inspection.known.inventory;
  const dynamic = metrics.filter(({ isDynamic }): boolean => isDynamic);
  for (const name of [...unmapped, ...dynamic.map(({ name }): string => name)]) {
    inspection.examine("pmid", (): void => examinePmid(inspection, name));
  }
  for (const metric of dynamic.filter(({ pmid }): boolean => domainOf(pmid) === domain)) {
    inspection.examine("name", (): void => examineName(inspection, metric));
  }
  for (const subtree of subtrees) {
    let names: string[] = [];
    inspection.examine("traverse", (): void => void (names = examineTraversal(inspection, subtree)));
    const branches = branchesOf(names, subtree);
    const leaves = names.filter((name: string): boolean => METRIC_NAME.test(name));
    const parts = [...sampleOf(leaves, TRAVERSED_NAMES), ...sampleOf([...branches.keys()], TRAVERSED_NAMES)];
    for (const name of parts.filter((each: string): boolean => each !== subtree)) {
      inspection.examine("traverse", (): void => examinePartialTraversal(inspection, name, names));
    }
    for (const [parent, expected] of branches) {
      inspection.examine("children", (): void => examineChildren(inspection, subtree, parent, expected));
    }
  }
}

export function checkNamespace(state: CheckState, { flaws }: Namespace): void {
  for (const { file, line, text } of flaws) {
    const seen = `${file}:${line}: ${text}`;
    const breach = { rule: "namespace-syntax", subject: `${baseName(file)}:${line}`, request: "namespace", seen };
    state.add({ ...breach, where: `${file}:${line}`, cause: text }, {
      before: [],
      after: ["check --only namespace-syntax"],
    });
  }
}

/** `table` is what the agent gave to pmdaInit. */
export function checkTable(inspection: Inspection, table: Iterable<number>): void {
  const { metrics, subtrees, isWhole, domain } = inspection.known.inventory;
  if (!isWhole) return;
  const named = new Set(metrics.map(({ pmid }): number => pmid));
  const staticClusters = new Set(metrics.filter(({ isDynamic }) => !isDynamic).map(({ pmid }) => clusterOf(pmid)));
  for (const pmid of table) {
    // A table also holds the patterns for dynamic metrics, which this machine may have none of.
    if (named.has(pmid) || domainOf(pmid) !== domain || (subtrees.length > 0 && !staticClusters.has(clusterOf(pmid)))) {
      continue;
    }
    const metric = { name: formatPmid(pmid), pmid };
    const request = descRequest(metric);
    if (subtrees.length > 0 && inspection.ask(nameRequest(metric)).answer?.length) continue;
    if (!inspection.ask(request).answer) continue;
    inspection.report("name-missing", metric.name, "the namespace has none for it", [request]);
  }
}
