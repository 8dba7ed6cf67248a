// Changes since a snapshot that would break archives and dashboards.
import { formatPmid } from "../../codec/format.ts";
import { isWithin } from "../../codec/identifiers.ts";
import { quoteName } from "../../language/quoting.ts";
import type { Inspection } from "../inspection.ts";
import { defineRules, type Flaw, type Rule } from "../../findings/rule.ts";
import { type Contract, contractOf } from "../snapshot_file.ts";

const IN_ARCHIVES = "pmlogextract(1) cannot merge archives that differ in this";
const REWRITE = "Give the new form a new name and PMID, or ship a pmlogrewrite(1) rule and take a new snapshot.";

function unchanged(what: string): Omit<Rule, "name"> {
  return { severity: "error", requires: `A released metric must keep its ${what}`, source: IN_ARCHIVES, fix: REWRITE };
}

export const BREAKING_RULES = defineRules({
  "metric-removed": {
    severity: "error",
    requires: "A released metric must stay",
    source: "Dashboards, pmie rules and pmlogger configurations ask for it by name",
    fix: "Keep it, with no values or PM_ERR_APPVERSION if it has no source any more.",
  },
  "metric-renamed": {
    severity: "error",
    requires: "A released metric must keep its name",
    source: "Dashboards, pmie rules and pmlogger configurations ask for it by name",
    fix: "Keep the old name as a second one for the same PMID.",
  },
  "pmid-changed": unchanged("PMID"),
  "pmid-reused": {
    severity: "error",
    requires: "A released PMID must not go to another metric",
    source: IN_ARCHIVES,
    fix: "Give the new metric a PMID that has never been used.",
  },
  "type-changed": unchanged("type"),
  "semantics-changed": unchanged("semantics"),
  "units-changed": unchanged("units"),
  "indom-changed": unchanged("instance domain"),
});

const FIELDS = ["type", "semantics", "units", "indom"] as const;
/** That says what this machine has, and not what the release has. */
const UNSUPPORTED = "nosupport";

/** Of a metric that would not describe itself, only the PMID is known. */
type Present = Pick<Contract, "pmid"> & Partial<Contract>;

function* changesIn(old: Contract, now: Present): Generator<Flaw> {
  if (now.pmid !== old.pmid) yield [BREAKING_RULES["pmid-changed"], `it was ${old.pmid}, and is ${now.pmid}`];
  if (now.type === undefined || now.type === UNSUPPORTED || old.type === UNSUPPORTED) return;
  for (const field of FIELDS.filter((field): boolean => now[field] !== old[field])) {
    yield [BREAKING_RULES[`${field}-changed`], `it had "${old[field]}", and has "${now[field]}"`];
  }
}

function namesByPmid(metrics: Map<string, Present>): (pmid: string) => string[] {
  const groups = Map.groupBy(metrics.keys(), (name: string): string => metrics.get(name)!.pmid);
  return (pmid: string): string[] => groups.get(pmid) ?? [];
}

/** Each with the metric that it is about. */
export function* breakingChanges(
  released: Map<string, Contract>,
  present: Map<string, Present>,
): Generator<[string, ...Flaw]> {
  const holdersOf = namesByPmid(present);
  const formerHoldersOf = namesByPmid(released);
  const heirs = new Set<string>();
  for (const [name, old] of released) {
    const now = present.get(name);
    const heir = holdersOf(old.pmid).find((other) =>
      !released.has(other) && [...changesIn(old, present.get(other)!)].length === 0
    );
    if (now) { for (const flaw of changesIn(old, now)) yield [name, ...flaw]; }
    else if (heir === undefined) yield [name, BREAKING_RULES["metric-removed"], `it was ${old.pmid}, and is gone`];
    else {
      heirs.add(heir);
      yield [name, BREAKING_RULES["metric-renamed"], `${old.pmid} is now called ${heir}`];
    }
  }
  for (const [name, { pmid }] of present) {
    const former = formerHoldersOf(pmid);
    const isAlias = !released.has(name) && former.some((other: string): boolean => present.get(other)?.pmid === pmid);
    if (former.length === 0 || former.includes(name) || heirs.has(name) || isAlias) continue;
    yield [name, BREAKING_RULES["pmid-reused"], `it has ${pmid}, which was ${former[0]}`];
  }
}

export function checkAgainst(inspection: Inspection, released: Map<string, Contract>, subtrees: string[]): void {
  const { inventory, described, undescribed } = inspection.known;
  const isChosen = (name: string): boolean => subtrees.length === 0 || subtrees.some((top) => isWithin(name, top));
  const present = new Map<string, Present>();
  for (const { name, pmid } of inventory.metrics.filter(({ pmid }): boolean => !undescribed.has(pmid))) {
    const desc = described.get(pmid)?.desc;
    present.set(name, desc ? contractOf(desc) : { pmid: formatPmid(pmid) });
  }
  // What lies outside the chosen subtrees was not asked for, and is taken to be as it was.
  for (const [name, contract] of released) if (!isChosen(name)) present.set(name, contract);
  for (const [name, rule, seen] of breakingChanges(released, present)) {
    const operand = present.has(name) ? quoteName(name) : released.get(name)!.pmid;
    inspection.report(rule, name, seen, [`desc ${operand}`], { cause: `${rule.name} ${name}` });
  }
}
